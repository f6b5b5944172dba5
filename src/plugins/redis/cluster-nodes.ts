import { getOrCreate, isRecord, messageOf } from '../../plugin.js';
import { isRefusal, redisError } from './errors.js';
import { Link, type LinkSettings } from './link.js';
import { SLOT_COUNT } from './slots.js';

const REFRESH_MS = 2000;

type Address = [host: string | null, port: number];
type SlotRange = [first: number, last: number, primary: Address, ...replicas: Address[]];

export function linkToNode(url: string, settings: LinkSettings): Link {
  return new Link(url, settings, `Redis at ${new URL(url).host}`);
}

/** A link to each node of a cluster, and which of them holds each slot. */
export class ClusterNodes {
  readonly owners = Array.from<Link | undefined>({ length: SLOT_COUNT });
  readonly seeds: readonly Link[];
  readonly #links = new Map<string, Link>();
  readonly #settings: LinkSettings;
  readonly #onChange: () => void;
  readonly #refreshes: NodeJS.Timeout;
  #members: readonly Link[] = [];
  #turn = 0;
  #isRefused = false;
  #isClosed = false;

  constructor(urls: readonly string[], settings: LinkSettings, onChange: () => void) {
    this.#settings = settings;
    this.#onChange = onChange;
    this.seeds = urls.map((url) => this.#linkTo(new URL(url)));
    this.#refreshes = setInterval(() => void this.refresh(), REFRESH_MS).unref();
  }

  /** The links that work. A seed is the last resort, because it may have left the cluster. */
  get ready(): readonly Link[] {
    const members = this.#members.filter((link) => link.isReady);
    return members.length > 0 ? members : this.seeds.filter((link) => link.isReady);
  }

  /** The node that `teller` named. It shares the teller's credentials, and its host if none was given. */
  at([host, port]: Address, teller: Link): Link {
    const url = new URL(teller.url);
    const announced = { host: host || url.hostname.replace(/^\[|\]$/g, ''), port };
    const reachable = this.#throughNat(`${announced.host}:${port}`) ?? announced;
    url.hostname = reachable.host.includes(':') ? `[${reachable.host}]` : reachable.host;
    url.port = String(reachable.port);
    return this.#linkTo(url);
  }

  /** Asks the nodes in turn, so that one with a stale view does not prevail. */
  async refresh(): Promise<void> {
    const { ready } = this;
    const teller = ready[this.#turn++ % ready.length];
    try {
      const ranges = await teller?.send((client) => client.cluster('SLOTS'));
      if (teller && ranges?.length && !this.#isClosed) this.#adopt(ranges as unknown as SlotRange[], teller);
      this.#isRefused = false;
    } catch (error) {
      // A link reports its own loss.
      if (!isRefusal(error) || this.#isRefused) return;
      this.#isRefused = true;
      this.#settings.onError(redisError(`Listing the cluster's nodes failed: ${messageOf(error)}`, error));
    }
  }

  close(): void {
    this.#isClosed = true;
    clearInterval(this.#refreshes);
    for (const link of this.#links.values()) link.close();
  }

  #adopt(ranges: readonly SlotRange[], teller: Link): void {
    const members = new Set<Link>();
    this.owners.fill(undefined);
    for (const [first, last, ...addresses] of ranges) {
      const links = addresses.map((address) => this.at(address, teller));
      this.owners.fill(links[0], Number(first), Number(last) + 1);
      for (const link of links) members.add(link);
    }
    for (const link of members) void link.open();
    const before = this.#members;
    this.#members = [...members];
    for (const [host, link] of this.#links) {
      // One more round lets the commands that were just sent to a leaving node finish.
      if (members.has(link) || before.includes(link) || this.seeds.includes(link)) continue;
      this.#links.delete(host);
      link.close();
    }
    this.#onChange();
  }

  #linkTo(url: URL): Link {
    return getOrCreate(this.#links, url.host, () => {
      const link = linkToNode(url.href, this.#settings);
      link.client.on('ready', this.#onChange).on('close', this.#onChange);
      if (this.#isClosed) link.close();
      return link;
    });
  }

  /** ioredis's `natMap`, for nodes that announce an address which this process cannot reach. */
  #throughNat(address: string): { host: string; port: number } | undefined {
    const { natMap } = (this.#settings.connection ?? {}) as { natMap?: unknown };
    const mapped: unknown =
      typeof natMap === 'function' ? natMap(address) : isRecord(natMap) && natMap[address];
    return isRecord(mapped) ? { host: String(mapped.host), port: Number(mapped.port) } : undefined;
  }
}
