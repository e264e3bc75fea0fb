import type { ComponentChildren, VNode } from 'preact';

export function Fault({ children }: { children?: string }): VNode | null {
  return children ? (
    <p class="fault" role="alert">
      {children}
    </p>
  ) : null;
}

export function Notice({
  title,
  children,
  isBusy,
}: {
  title: string;
  children?: ComponentChildren;
  isBusy?: boolean;
}): VNode {
  return (
    <div class="notice" role="status">
      {isBusy && <span class="spinner" />}
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

const MOODS: Readonly<Record<string, string | undefined>> = { up: 'good', active: 'good', down: 'bad' };

export function State({ children }: { children: string }): VNode {
  return <span class={`state ${MOODS[children] ?? 'unsure'}`}>{children}</span>;
}

export function Facts({ children }: { children: readonly (readonly [string, string | undefined | false])[] }): VNode {
  return (
    <dl class="facts">
      {children.map(
        ([term, value]) =>
          value && (
            <div key={term}>
              <dt>{term}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

interface ChoiceProps<Value extends string> {
  readonly label: string;
  readonly names: Readonly<Record<Value, string>>;
  readonly value: Value;
  onChange(value: Value): void;
}

export function Choice<Value extends string>({ label, names, value, onChange }: ChoiceProps<Value>): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <select value={value} onChange={({ currentTarget }) => onChange(currentTarget.value as Value)}>
        {Object.entries<string>(names).map(([key, name]) => (
          <option key={key} value={key}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}

interface TextProps {
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  onChange(value: string): void;
}

export function TextField({ label, value, placeholder, onChange }: TextProps): VNode {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        value={value}
        placeholder={placeholder}
        spellcheck={false}
        onInput={({ currentTarget }) => onChange(currentTarget.value)}
      />
    </label>
  );
}

/** For `onSubmit`: the page itself must never be sent anywhere. */
export const submitting =
  (work: () => void) =>
  (event: Event): void => {
    event.preventDefault();
    work();
  };
