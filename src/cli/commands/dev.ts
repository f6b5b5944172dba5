import type { Command } from 'commander';
import { addCommand, withListenFlags, withProjectFlags, type ServingFlags } from '../flags.js';

export function addDev(program: Command): void {
  const description =
    'Serve with the IDE and unmasked errors, reload on every change, and keep the types current.';
  withListenFlags(withProjectFlags(addCommand(program, 'dev', description, 'dev --mock'))).action(
    async (flags: ServingFlags) => {
      const { develop } = await import('../dev/supervisor.js');
      await develop(flags);
    },
  );
}
