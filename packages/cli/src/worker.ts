import * as childTasks from '@hpce/child/tasks';
import * as rootTasks from '@hpce/root/tasks';
import type { Job, Task } from '@hpce/runtime';

const tasks = new Map(
  Object.values({ ...childTasks, ...rootTasks }).map((task) => [task.name, task as Task<unknown, unknown>]),
);

export default function work({ name, input }: Job): unknown {
  return tasks.get(name)?.run(input);
}
