import { Admission } from './admission.js';
import { HeapGuard } from './heap-guard.js';
import { Kinds } from './kinds.js';
import { Memory } from './memory.js';
import { Owners } from './owner.js';
import { Pacer } from './pacer.js';

export interface Usage {
  /** Requests, streams and WebSockets that have not ended. */
  readonly open: number;
  /** Those of them that are waiting for their turn. */
  readonly waiting: number;
  /** The memory that they are charged for, by estimate. */
  readonly bytes: number;
}

/** What all the requests of one endpoint share: its memory and its time on the event loop. */
export class Load {
  readonly memory = new Memory();
  readonly heap = new HeapGuard();
  readonly pacer = new Pacer();
  readonly kinds = new Kinds();
  readonly owners = new Owners(this.memory, () => this.pacer.review());
  readonly admission = new Admission(this.memory, this.heap, this.pacer);

  constructor() {
    this.pacer.starts = this.admission;
  }

  usage(): Usage {
    return { open: this.owners.count, waiting: this.admission.waitingCount, bytes: this.memory.total };
  }
}
