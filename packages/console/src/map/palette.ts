import type { Tone } from '../model/drawing.ts';

export type Theme = 'light' | 'dark';

export interface Palette extends Readonly<Record<Tone, string>> {
  readonly theme: Theme;
  readonly paper: string;
  readonly sea: string;
  readonly land: string;
  readonly border: string;
  readonly ink: string;
  readonly quiet: string;
  readonly peering: string;
  readonly down: string;
}

export const PALETTES: Readonly<Record<Theme, Palette>> = {
  light: {
    ...{ theme: 'light', paper: '#f7f9fb', sea: '#e3ebf3', land: '#fcfcfb', border: '#d5dce4' },
    ...{ ink: '#16202e', quiet: '#566376', peering: '#64748b', down: '#d1123f' },
    ...{ tree: '#ee5a09', backup: '#0a7ad1', offer: '#4756d6', faint: '#8a96a8', former: '#d1123f' },
  },
  dark: {
    ...{ theme: 'dark', paper: '#0b111b', sea: '#090e17', land: '#141c2a', border: '#232f42' },
    ...{ ink: '#f0f4fa', quiet: '#9aa8bc', peering: '#8596ae', down: '#ff5470' },
    ...{ tree: '#ffab2e', backup: '#4cc3ff', offer: '#9db0ff', faint: '#66768e', former: '#ff5470' },
  },
};

/** More colours than this cannot be told apart, so the map names the domains and the legend does not. */
export const FEW_DOMAINS = 12;

/** A domain has one colour in every view. Neighbouring AS numbers lie far apart, and orange and red are kept free. */
export function domainColour(domain: string, theme: Theme): string {
  const number = domain.split(/\D+/).reduce((sum, part) => sum + Number(part), 0);
  const hue = 105 + ((number * 0.618034) % 1) * 245;
  const lightness = (theme === 'dark' ? 0.7 : 0.52) + 0.08 * (number % 2);
  return `oklch(${lightness.toFixed(2)} 0.125 ${hue.toFixed(0)})`;
}
