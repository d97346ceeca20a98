import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { call, token, type ApiError } from '../api.ts';
import { Notice } from '../parts/layout.tsx';
import { Brand } from '../shell.tsx';

export function SignIn({ challenge, onDone }: { challenge: ApiError; onDone: () => void }): VNode {
  const [typed, setTyped] = useState('');
  const [problem, setProblem] = useState(token.get() ? 'Your token has expired, or is no longer valid.' : undefined);

  async function submit(): Promise<void> {
    // A terminal may have wrapped it.
    const value = typed.replace(/^\s*Bearer\s/i, '').replace(/\s/g, '');
    try {
      if (!/^[!-~]+$/.test(value)) throw new Error('a token has only ASCII letters, digits and signs');
      token.set(value);
      await call('session');
      onDone();
    } catch (error) {
      token.clear();
      setProblem(`Not signed in: ${(error as Error).message}.`);
    }
  }

  return (
    <main class="sign-in">
      <form
        class="stack"
        onSubmit={(event) => {
          event.preventDefault();
          void submit();
        }}
      >
        <Brand />
        <h1>Sign in</h1>
        {challenge.wantsKubernetesToken ? (
          <>
            <p class="muted">Paste a Kubernetes token. You will see what its roles let it read, and nothing more.</p>
            <pre>kubectl -n NAMESPACE create token ACCOUNT</pre>
          </>
        ) : (
          <p class="muted">
            Paste the token that Belfry was started with, as <code>--api-token</code>.
          </p>
        )}
        <label class="field">
          <span>Token</span>
          <input
            type="password"
            autocomplete="off"
            required
            autofocus
            value={typed}
            onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          />
        </label>
        <div role="alert">{problem && <Notice tone="bad">{problem}</Notice>}</div>
        <button class="primary">Sign in</button>
        <small>It stays in this tab, and is forgotten when you close it.</small>
      </form>
    </main>
  );
}
