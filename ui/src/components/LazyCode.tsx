import { lazily } from "./lazily";
import { Visible } from "./Visible";

/** Plain until the highlighter, which is large, has loaded. */
export const LazyCode = lazily(
  () => import("./Code"),
  ({ text }) => <Visible text={text} />,
);
