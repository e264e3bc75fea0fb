// Installs the dependencies unless those of this lock file are there already.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const repository = join(import.meta.dirname, '..');
const stamp = join(repository, 'node_modules', '.installed');
const wanted = createHash('sha256')
  .update(readFileSync(join(repository, 'package-lock.json')))
  .digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  execSync('npm ci --include=dev --ignore-scripts --loglevel=error', { cwd: repository, stdio: ['ignore', 2, 2] });
  writeFileSync(stamp, wanted);
}
