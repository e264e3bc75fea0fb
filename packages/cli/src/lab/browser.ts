import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };

/** Only for a person at this machine. The URL has been printed, so a failure needs no words. */
export function openInBrowser(url: string): void {
  const { DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION } = process.env;
  const native = OPENERS[process.platform];
  const hasDesktop = native ? !SSH_CONNECTION : Boolean(DISPLAY || WAYLAND_DISPLAY);
  if (!process.stdout.isTTY || !hasDesktop) return;
  spawn(native ?? 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => undefined)
    .unref();
}
