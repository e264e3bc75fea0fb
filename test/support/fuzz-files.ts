// The readers of users' files, called in this process, since a command for each of thousands of files is too slow.
import { buildService, Names, requestSchema } from '@hpce/api';
import { InputError, importTopology, loadNetwork, readJsonLines } from '@hpce/ted';
import { readSettings } from '../../packages/cli/src/config/read.ts';
import { readServiceFile } from '../../packages/cli/src/remote/service-file.ts';
import { readSaved } from '../../packages/cli/src/requests/saved.ts';

export const readers = {
  network: loadNetwork,
  configuration: readSettings,
  savedTree: readSaved,
  service: (file, folder) => buildService(readServiceFile(file), new Names(loadNetwork(folder))),
  requests(file) {
    for (const { error } of readJsonLines(file, requestSchema)) if (error) throw error;
  },
  topology: (file, out) => importTopology(file, { out }),
};

/** The message with which `read` refuses its input, if it does. Any other exception passes through. */
export function refusalOf(read) {
  try {
    read();
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}
