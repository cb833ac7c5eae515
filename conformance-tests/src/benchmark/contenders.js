// The command line of each server, as a function of its port.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { WORK, here } from './processes.js';

const NODE = process.execPath;
const ECHO = here('echo-server.js');
const peer = (name) => path.join(WORK, 'node_modules/.bin', name);

function written(name, content) {
  fs.writeFileSync(path.join(WORK, name), content);
  return path.join(WORK, name);
}

/** A new certificate for 127.0.0.1 and its key, as the bridge's config names them. */
export function selfSigned() {
  const [certFile, keyFile] = [path.join(WORK, 'certificate.pem'), path.join(WORK, 'key.pem')];
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyFile];
  const subject = ['-subj', '/CN=benchmark', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', ['req', '-x509', ...key, ...subject, '-out', certFile], { stdio: 'pipe' });
  return { certFile, keyFile };
}

export const echoSource = (extraTools = 0) => ({
  mcpServers: { echo: { command: NODE, args: [ECHO, String(extraTools)], prefix: '' } },
});

/** Through the launcher, with default settings. */
export const toolbridge =
  (config, javaOptions = process.env.TOOLBRIDGE_JAVA_OPTS ?? '') =>
  (port) => [
    ...['env', `TOOLBRIDGE_JAVA_OPTS=${javaOptions}`, here('../../../bin/toolbridge'), 'serve', '--port', port],
    ...['--config', written('toolbridge.json', JSON.stringify(config))],
  ];

export const PEERS = {
  supergateway: (port) => [
    ...[NODE, peer('supergateway'), '--port', port, '--stdio', `exec "${NODE}" "${ECHO}"`],
    ...['--outputTransport', 'streamableHttp', '--stateful', '--logLevel', 'none'],
  ],
  'mcp-proxy': (port) => [
    NODE,
    peer('mcp-proxy'),
    '--host',
    '127.0.0.1',
    '--port',
    port,
    '--no-eventStore',
    '--',
    NODE,
    ECHO,
  ],
};

/** The peer for model requests. Its headers tell it where the provider is. */
export const portkey = (port) => [
  ...['env', '-i', 'NODE_ENV=production', NODE],
  ...[path.join(WORK, 'node_modules/@portkey-ai/gateway/build/start-server.js'), `--port=${port}`, '--headless'],
];

export const provider = (port) => [NODE, here('provider.js'), port];

/** One process, so that its time is that of one pid. An agent's request fits its buffer, and so never goes to disk. */
function nginx(port, location, beside = '', tls = null) {
  const secure = tls
    ? ` ssl; ssl_protocols TLSv1.3; ssl_certificate ${tls.certFile}; ssl_certificate_key ${tls.keyFile}`
    : '';
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path temp;`);
  const config = `daemon off; master_process off; user root; pid nginx-${port}.pid; events { worker_connections 4096; }
    http { access_log off; client_body_buffer_size 128k; keepalive_requests 100000000; ${folders.join(' ')} ${beside}
      server { listen 127.0.0.1:${port}${secure}; location / { ${location} } } }`;
  return ['nginx', '-p', WORK, '-e', 'stderr', '-c', written(`nginx-${port}.conf`, config)];
}

/** Answers every request with `body`, in which nginx's variables work. */
export const nginxAnswering = (type, body) => (port) => nginx(port, `default_type ${type}; return 200 '${body}';`);

export const nginxForwarding = (upstreamPort, buffering, tls) => (port) =>
  nginx(
    port,
    `proxy_pass http://behind; proxy_http_version 1.1; proxy_set_header Connection ""; proxy_buffering ${buffering};`,
    `upstream behind { server 127.0.0.1:${upstreamPort}; keepalive 512; keepalive_requests 100000000; }`,
    tls,
  );
