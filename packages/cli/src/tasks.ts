import * as childTasks from '@hpce/child/tasks';
import * as rootTasks from '@hpce/root/tasks';
import type { Task } from '@hpce/runtime';

/** All that a worker can do, by name. */
export const tasks: ReadonlyMap<string, Task<unknown, unknown>> = new Map(
  Object.values({ ...childTasks, ...rootTasks }).map((task) => [task.name, task as Task<unknown, unknown>]),
);
