import { type ComponentType, type ReactNode, useEffect } from "react";
import { create } from "zustand";

/**
 * A component whose code is loaded when it is first drawn. React's own `lazy` keeps a fallback in view for
 * 300 ms, which is far longer than loading takes here.
 */
export function lazily<P extends object>(
  load: () => Promise<{ default: ComponentType<P> }>,
  meanwhile: (props: P) => ReactNode = () => null,
): ComponentType<P> {
  const useLoaded = create<{ View?: ComponentType<P>; error?: Error }>(() => ({}));
  let loading: Promise<void> | undefined;
  return function Lazy(props: P): ReactNode {
    const { View, error } = useLoaded();
    useEffect(() => {
      loading ??= load().then(
        (module) => useLoaded.setState({ View: module.default }),
        (cause: unknown) => useLoaded.setState({ error: new Error(String(cause)) }),
      );
    }, []);
    if (error) throw error;
    return View ? <View {...props} /> : meanwhile(props);
  };
}
