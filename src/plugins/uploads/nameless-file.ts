import { randomUUID } from 'node:crypto';
import { mkdir, open, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';

/** A file that only its handle leads to, so that the system frees it however the process ends. */
export async function openNameless(folder: string): Promise<FileHandle> {
  // Each time, since temporary folders get cleaned away.
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const path = join(folder, `graphfold-upload-${randomUUID()}`);
  const handle = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
    return handle;
  } catch (error) {
    await handle.close();
    throw error;
  }
}
