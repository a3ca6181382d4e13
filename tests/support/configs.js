// For each app, the path of a config in the home folder, and content as the app's users write it. Each config has a
// server named `local` that a command starts, and one named `remote` if the app supports remote servers.

export const CONFIGS = {
  "claude-desktop": [
    ".local/share/Packages/Claude_pzs8sxrjxfjjc/LocalCache/Roaming/Claude/claude_desktop_config.json",
    '\uFEFF{\r\n  "mcpServers": {\r\n    "local": {\r\n      "command": "npx -y notes",\r\n      "args": [],\r\n      "env": { "KEY": "${THE_KEY}" }\r\n    }\r\n  }\r\n}',
  ],
  "claude-code": [
    ".claude.json",
    `{
  "numStartups": 12,
  "mcpServers": {
    "local": {
      "type": "stdio",
      "command": "npx",
      "args": [
        "-y",
        "notes"
      ],
      "env": { "KEY": "\${THE_KEY}" }
    },
    "remote": {
      "type": "http",
      "url": "https://mcp.example/v1",
      "headers": {
        "Authorization": "Bearer \${THE_KEY}"
      },
      "oauth": { "clientId": "mine", "callbackPort": 8080, "authServerMetadataUrl": "https://a.example" },
      "timeout": 90000
    }
  }
}
`,
  ],
  cursor: [
    ".cursor/mcp.json",
    '{"mcpServers":{"local":{"args":["-y","notes"],"command":"npx","env":{"KEY":"${env:THE_KEY}"}},"remote":{"auth":{"CLIENT_ID":"mine"},"headers":{"Authorization":"Bearer ${env:THE_KEY}"},"url":"https://mcp.example/v1"}}}',
  ],
  vscode: [
    ".config/Code/User/mcp.json",
    `{
\t// Mine
\t"servers": {
\t\t"local": { "type": "stdio", "command": "npx", /* pinned */ "args": ["-y", "notes",], "env": { "KEY": "\${env:THE_KEY}" }, },
\t\t"remote": {
\t\t\t"url": "https://mcp.example/v1", // work
\t\t\t"type": "http",
\t\t\t"headers": { "Authorization": "Bearer \${env:THE_KEY}" },
\t\t},
\t},
\t"inputs": [],
}`,
  ],
  codex: [
    ".codex/config.toml",
    `# Mine
model = "m"

[mcp_servers.local]
command = 'npx'  # pinned
args = ["-y", "notes"]
startup_timeout_sec = 20
tool_timeout_sec = 90.0
disabled_tools = ["wipe"]

[mcp_servers.remote]
url = "https://mcp.example/v1" # work
bearer_token_env_var = "THE_KEY"

[mcp_servers.remote.http_headers]
X-Team = "blue"

[mcp_servers.local.env]
KEY = "the-key"
`,
  ],
  gemini: [
    ".gemini/settings.json",
    '{"extensions": {"disabled": []}, "mcp": {"excluded": ["other"]}, "mcpServers": {"local": {"command": "npx", "args": ["-y", "notes"], "env": {"KEY": "$THE_KEY"}, "excludeTools": ["wipe"], "trust": true}, "remote": {"httpUrl": "https://mcp.example/v1", "headers": {"Authorization": "Bearer $THE_KEY"}}}}',
  ],
  opencode: [
    ".config/opencode/opencode.jsonc",
    `{
  "mcp": {
    // Mine
    "local": { "type": "local", "command": ["npx", "-y", "notes"], "environment": { "KEY": "{env:THE_KEY}" } },
    "remote": { "type": "remote", "url": "https://mcp.example/v1", "oauth": false, "headers": { "Authorization": "Bearer {env:THE_KEY}" } }
  }
}`,
  ],
  zed: [
    ".config/zed/settings.json",
    `// Mine
{
  "context_servers": {
    "local": { "command": { "path": "npx", "args": ["-y", "notes"], "env": { "KEY": "the-key" } }, "settings": {} },
    "remote": { "url": "https://mcp.example/v1", "headers": { "Authorization": "Bearer the-key" } },
    "postgres": { "settings": { "database": "x" } }
  }
}`,
  ],
  windsurf: [
    ".codeium/windsurf/mcp_config.json",
    '{"mcpServers": {"local": {"command": "npx -y notes", "env": {"KEY": "${env:THE_KEY}"}}, "remote": {"serverUrl": "https://mcp.example/v1", "headers": {"Authorization": "Bearer ${env:THE_KEY}"}}}}',
  ],
  goose: [
    ".config/goose/config.yaml",
    `GOOSE_MODEL: m # 私の
extensions:
  developer:
    enabled: true
    type: builtin
  local:
    args:
    - -y
    - notes # pinned
    cmd: npx
    enabled: true
    envs: {KEY: the-key}
    timeout: 90
    type: stdio
  remote:
    type: streamable_http
    uri: https://mcp.example/v1 # work
    envs: {}
    env_keys: [THE_KEY]
    headers:
      Authorization: Bearer $THE_KEY
`,
  ],
};
