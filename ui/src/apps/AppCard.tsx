import { TriangleAlert } from "lucide-react";
import { type ReactNode, useState } from "react";
import { lastEventText, modeName } from "../calls/hookText";
import { shortPath } from "../calls/shortPath";
import { summaryText } from "../calls/summary";
import { Button } from "../components/controls";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences, timeText } from "../i18n/words";
import type { Call, WithRoles } from "../ipc/bindings";
import { AppDetails } from "./AppDetails";
import { changesFor } from "./changes";
import { type App, canRepair, coverageOf, isRunning, modeSentences } from "./coverage";
import { GuardDialog, type GuardRequest } from "./GuardDialog";
import { HookDialog } from "./HookDialog";
import { StateBadge } from "./StateBadge";

interface Props {
  app: App;
  /** The latest call under each of the app's client names. */
  lastCalls: WithRoles<Call>[];
  /** The app is only a config file that the user opened, so Sayso does not know its name. */
  isFile?: boolean;
}

export function AppCard({ app, lastCalls, isFile }: Props): ReactNode {
  const [request, setRequest] = useState<GuardRequest>();
  const [hookPurpose, setHookPurpose] = useState<"repair" | "mode">();
  const [backups, setBackups] = useState<string[]>();
  const [showsDetails, setShowsDetails] = useState(false);
  const { state, summary, gaps, unreadable, hook } = coverageOf(app);
  const { settings, health } = app.hook ?? {};
  const needsRepair = !!app.hook && canRepair(app.hook);
  const canStop = changesFor(app, "stop").length > 0;
  // An installed hook sees calls to servers too, so putting those behind the proxy is left to the details.
  const canStart = changesFor(app, "start").length > 0 && !settings?.present;
  const [lastCall] = lastCalls.toSorted((one, other) => other.seq - one.seq);
  return (
    <section className="card app stack tight" aria-label={app.name}>
      <div className="row wrap app-head">
        <h2>
          <Visible text={app.name} inline />
        </h2>
        <StateBadge state={state} />
        <div className="row app-actions">
          {canStop && (
            <Button
              look={canStart || needsRepair ? "quiet" : undefined}
              onClick={() => setRequest({ direction: "stop" })}
            >
              {t("guard.stop")}
            </Button>
          )}
          {needsRepair && (
            <Button look="primary" onClick={() => setHookPurpose("repair")}>
              {t("hook.repair")}
            </Button>
          )}
          {canStart && (
            <Button look="primary" onClick={() => setRequest({ direction: "start" })}>
              {t(canStop ? "guard.finish" : "guard.start")}
            </Button>
          )}
        </div>
      </div>
      {summary.length > 0 && (
        <p className="muted">
          <Visible text={joinSentences(summary)} inline />
        </p>
      )}
      {gaps.map((gap) => (
        <p key={gap} className="row top app-gap">
          <TriangleAlert size={14} aria-hidden />
          <span>
            <Visible text={gap} inline />
          </span>
        </p>
      ))}
      {unreadable.map(({ path, cause }) => (
        <Notice key={path} tone="bad" text={t("gap.unreadable", { path: shortPath(path) })} detail={cause} />
      ))}
      {backups && (
        <Notice
          text={isFile ? t("guard.doneFile") : t("guard.done", { app: app.name })}
          detail={backups.map((path) => t("guard.backup", { path: shortPath(path) })).join("\n")}
        />
      )}
      {settings?.present && health && (
        <>
          <div className="row wrap">
            <span>{t("mode.is", { mode: modeName(health.defers) })}</span>
            <Button onClick={() => setHookPurpose("mode")}>{t("hook.changeMode")}</Button>
          </div>
          {isRunning(hook) && <p className="hint">{joinSentences(modeSentences(settings, health.defers))}</p>}
          <p className="hint">
            {joinSentences([
              lastEventText(health),
              !health.last_event && isRunning(hook) && t("hook.tryIt", { app: app.name }),
            ])}
          </p>
        </>
      )}
      {lastCall && (
        <p className="clip hint">
          <Visible
            text={t("apps.lastCall", { time: timeText(lastCall.time), summary: summaryText(lastCall) })}
            inline
          />
        </p>
      )}
      <details className="fold" onToggle={(event) => setShowsDetails(event.currentTarget.open)}>
        <summary>{t("apps.details")}</summary>
        {showsDetails && <AppDetails app={app} hook={hook} onRequest={setRequest} />}
      </details>
      {request && <GuardDialog {...request} app={app} onDone={setBackups} onClose={() => setRequest(undefined)} />}
      {hookPurpose && settings && health && (
        <HookDialog
          purpose={hookPurpose}
          hook={settings}
          health={health}
          onDone={setBackups}
          onClose={() => setHookPurpose(undefined)}
        />
      )}
    </section>
  );
}
