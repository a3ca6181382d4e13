import { Clock } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { Badge } from "../components/notices";
import { t } from "../i18n";

/** How long another app will go on waiting for an answer. */
export function TimeLeft({ until }: { until: string }): ReactNode {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  const seconds = Math.floor((Date.parse(until) - now) / 1000);
  const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  return (
    <Badge tone={seconds < 60 ? "warn" : "plain"} icon={Clock}>
      {seconds > 0 ? t("approvals.timeLeft", { time }) : t("approvals.timeUp")}
    </Badge>
  );
}
