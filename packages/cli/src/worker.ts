import type { Job } from '@hpce/runtime';
import { tasks } from './tasks.ts';

export default function work({ name, input }: Job): unknown {
  return tasks.get(name)?.run(input);
}
