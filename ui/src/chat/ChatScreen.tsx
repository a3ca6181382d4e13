import { type ReactNode, useDeferredValue, useRef, useState } from "react";
import { create } from "zustand";
import { useShortcuts } from "../components/keys";
import { lazily } from "../components/lazily";
import { ProblemNotice } from "../components/notices";
import { Sought } from "../components/sought";
import type { ChatOptions, Draft } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { openChat, useNavigation } from "../state/navigation";
import { useCurrentProject } from "../state/projects";
import { ChatHeader } from "./ChatHeader";
import { ChatList } from "./ChatList";
import { Composer } from "./Composer";
import { Dock } from "./Dock";
import { ProjectWelcome } from "./ProjectWelcome";
import { Setups } from "./Setups";
import { Transcript } from "./Transcript";
import { PAGE, storedCount, useConversation } from "./useConversation";
import type { ScrollControls } from "./useScrolling";
import { Welcome } from "./Welcome";
import { WorkInFolder } from "./WorkInFolder";

const Find = lazily(() => import("./Find"));

const NEW_OPTIONS: ChatOptions = {
  provider: null,
  model: null,
  system_prompt: null,
  servers_off: [],
  tools_off: [],
  ask_everything: false,
  language: null,
  effort: null,
  temperature: null,
  no_tool_search: false,
};

/** Like the draft, this outlasts a visit to another screen. `name` is that of a setup, and `folder` that of a folder's server. */
const useNewChat = create<{ options: ChatOptions; name?: string; folder?: string }>(() => ({ options: NEW_OPTIONS }));
const clearNewChat = (): void => useNewChat.setState({ options: NEW_OPTIONS }, true);

export function ChatScreen(): ReactNode {
  const chatId = useNavigation((state) => state.chatId);
  return (
    <>
      <ChatList />
      <div className="pane chat">{chatId ? <OpenChat key={chatId} chatId={chatId} /> : <NewChat />}</div>
    </>
  );
}

function NewChat(): ReactNode {
  const project = useCurrentProject();
  const chosen = useNewChat();
  const providers = useRead("providers").data;
  const initial: ChatOptions = { ...NEW_OPTIONS, project: project?.id };
  // The project's provider may have been removed since it was chosen.
  if (project && providers?.some(({ name }) => name === project.provider)) {
    initial.provider = project.provider;
    initial.model = project.model;
  }
  // What was chosen for one project's new chat does not carry over to another's.
  const { options, name, folder } = chosen.options.project === project?.id ? chosen : { options: initial };
  const start = async (draft: Draft): Promise<void> => {
    const chat = await request("new_chat", { options });
    await request("send", { chat_id: chat.id, draft }).catch(async (error: unknown) => {
      await request("delete_chat", { chat_id: chat.id });
      throw error;
    });
    openChat(chat.id);
    clearNewChat();
  };
  return (
    <>
      <ChatHeader
        options={options}
        onOptions={(next) => Promise.resolve(useNewChat.setState({ options: next, name, folder }))}
      />
      {project && !!providers?.length ? (
        <ProjectWelcome project={project} />
      ) : (
        providers && (
          <Welcome connected={providers.length > 0}>
            <WorkInFolder
              options={options}
              chosen={folder}
              onChoose={(folder, options) => useNewChat.setState({ folder, options, name })}
            />
            <Setups chosen={name} onChoose={(setup) => (setup ? useNewChat.setState(setup, true) : clearNewChat())} />
          </Welcome>
        )
      )}
      <div className="dock">{!!providers?.length && <Composer chatId={null} onSend={start} />}</div>
    </>
  );
}

function OpenChat({ chatId }: { chatId: string }): ReactNode {
  const intent = useNavigation((state) => (state.intent?.type === "reach" ? state.intent : undefined));
  const [wanted, setWanted] = useState(PAGE);
  const limit = Math.max(wanted, (intent?.limit ?? 0) + 2);
  const { data: conversation, error } = useConversation(chatId, limit);
  // The composer can be used while the messages are still being drawn.
  const drawsMessages = useDeferredValue(true, false);
  // The find bar is closed while this is zero.
  const [findPresses, setFindPresses] = useState(0);
  const [sought, setSought] = useState<RegExp>();
  const [foundId, setFoundId] = useState<number>();
  const scrolling = useRef<ScrollControls>(null);
  useShortcuts({ "Mod+F": () => setFindPresses(findPresses + 1) });
  if (error || !conversation)
    return (
      <div className="page">
        <ProblemNotice error={error} />
      </div>
    );
  const { chat } = conversation;
  return (
    <>
      <ChatHeader
        conversation={conversation}
        options={chat.options}
        onOptions={(options) => request("set_chat_options", { chat_id: chatId, options })}
      />
      {findPresses > 0 && (
        <Find
          conversation={conversation}
          presses={findPresses}
          onPattern={setSought}
          onJump={() => scrolling.current?.hold()}
          onLoad={(messageId, depth) => {
            setWanted((before) => Math.max(before, depth));
            setFoundId(messageId);
          }}
          onClose={() => setFindPresses(0)}
        />
      )}
      {drawsMessages ? (
        <Sought value={sought}>
          <Transcript
            ref={scrolling}
            conversation={conversation}
            target={intent?.messageId}
            found={foundId}
            onEarlier={() => setWanted(Math.max(limit, storedCount(conversation.messages)) + 2 * PAGE)}
          />
        </Sought>
      ) : (
        <div className="transcript-frame" />
      )}
      <Dock conversation={conversation} />
    </>
  );
}
