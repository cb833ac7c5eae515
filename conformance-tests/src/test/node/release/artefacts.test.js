// What bin/release built, installed as docs/install.md says on a machine without Java. Linux only.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { checkout, Machine, released, until, which } from './machine.js';

const JDK = process.env.JAVA_HOME || join(fs.realpathSync(which('java')), '../..');
const SERVICE = {
  openapi: '3.0.3',
  info: { title: 'Echo', version: '1' },
  paths: {
    '/echo': { get: { operationId: 'echo', parameters: [{ name: 'text', in: 'query', schema: { type: 'string' } }] } },
  },
};

const keytool = (machine, folder, args) =>
  machine.run([join(folder, 'runtime/bin/keytool'), ...args], { env: { LC_ALL: 'C.UTF-8' } });

/** Serves a host the one tool of an OpenAPI service, which is reached by name and over TLS. */
async function servesAHost(machine, command, folder) {
  const store = join(machine.home, 'store.p12');
  const options = '-genkeypair -keyalg EC -dname CN=localhost -ext san=dns:localhost -storepass throwaway';
  await keytool(machine, folder, [...options.split(' '), '-keystore', store]);
  const service = createServer({ pfx: fs.readFileSync(store), passphrase: 'throwaway' }, (request, response) => {
    const text = new URL(request.url, 'https://localhost').searchParams.get('text');
    response.setHeader('Content-Type', 'application/json').end(JSON.stringify(text ? { text } : SERVICE));
  });
  await once(service.listen(0, '127.0.0.1').unref(), 'listening');
  const baseUrl = `https://localhost:${service.address().port}`;
  const classes = join(machine.home, 'classes.log');
  const host = await machine.host(
    command,
    { openapi: { api: { spec: `${baseUrl}/openapi.json`, baseUrl } } },
    {
      TOOLBRIDGE_JAVA_OPTS: `-Djavax.net.ssl.trustStore=${store} -Djavax.net.ssl.trustStorePassword=throwaway
        -Xlog:class+load:file=${classes}`,
    },
  );
  const { tools } = await host.request('tools/list');
  assert.equal(tools.length, 1, host.err);
  const result = await host.request('tools/call', { name: tools[0].name, arguments: { text: 'naïve 茶' } });
  assert.match(result.content[0].text, /naïve 茶/);
  await host.end();
  await machine.nothingIsLeft();
  return fs.readFileSync(classes, 'utf8');
}

function itWorksOnItsOwnRuntime(machine, command, folder) {
  it('runs the demo', async () => {
    const demo = await machine.run([command, 'demo', '--once', '--port', '0']);
    assert.match(demo.out, /Gooseneck kettle/);
    assert.doesNotMatch(demo.err, /warn|error/i);
  });

  it('serves a host on stdio, with the class data that it came with', async () => {
    const loaded = await servesAHost(machine, [command], folder);
    // Only Java 17 can make an archive that survives an install.
    if (fs.readFileSync(join(folder, 'runtime/release'), 'utf8').includes('JAVA_VERSION="17')) {
      assert.match(loaded, /cli\.Main source: shared objects file/);
    }
  });

  it("carries the runtime's licences", () => {
    const legal = (name) => fs.readFileSync(join(folder, 'runtime/legal', name), 'utf8');
    assert.match(legal('java.xml/LICENSE'), /GNU General Public License/);
    assert.match(legal('README'), /java\.runtime\.version = \d/);
  });
}

describe('the release', { concurrency: 2 }, () => {
  describe('the archive with a runtime, read-only and through a link', { concurrency: 1 }, () => {
    const machine = new Machine();
    const folder = machine.unpack(released(`-${process.platform}-${process.arch}.tar.gz`), 'mes outils é');
    const command = join(machine.folder('bin'), 'toolbridge');
    fs.symlinkSync('../mes outils é/bin/toolbridge', command);
    machine.makeReadOnly(folder);

    itWorksOnItsOwnRuntime(machine, command, folder);

    it('runs the conformance runner, whatever JAVA_HOME says', async () => {
      const run = await machine.run([command, 'conformance', 'bridge', '--strict', '--only', '*.call'], {
        env: { JAVA_HOME: machine.home },
      });
      assert.match(run.out, /\n[1-9]\d* pass, 0 fail\n$/);
    });

    it('trusts the public certificate authorities', async () => {
      const list = await keytool(machine, folder, ['-list', '-cacerts', '-storepass', 'changeit']);
      assert.ok(list.out.match(/trustedCertEntry/g).length > 50);
    });

    it('has each module of the JDK that our own classes use', () => {
      const classes = ['bridge-core', 'adapters', 'bridge-netty', 'conformance-tests'].map((module) =>
        join(checkout, module, 'target/classes'),
      );
      const flags = ['-J-XX:TieredStopAtLevel=1', '--print-module-deps', '--ignore-missing-deps', '--no-recursive'];
      const needed = execFileSync(join(JDK, 'bin/jdeps'), [...flags, ...classes], { encoding: 'utf8' });
      const present = fs.readFileSync(join(folder, 'runtime/release'), 'utf8').split(/[" ]/);
      for (const module of needed.trim().split(','))
        assert.ok(present.includes(module), `add ${module} to bin/release`);
    });
  });

  describe('the npm package', { concurrency: 1 }, () => {
    const machine = new Machine();
    const prefix = machine.folder('my tools');
    const command = join(prefix, 'bin/toolbridge');
    const folder = join(prefix, 'lib/node_modules/toolbridge');
    before(() => machine.run(['npm', 'install', '-g', '--ignore-scripts', '--prefix', prefix, released('.tgz')]));

    itWorksOnItsOwnRuntime(machine, command, folder);

    it('leaves no process when it is killed', async () => {
      const demo = machine.start([command, 'demo', '--port', '0']);
      await demo.says('Serving on');
      assert.ok(machine.processes().some((line) => line.includes('runtime/bin/java')));
      demo.kill('SIGKILL');
      await machine.nothingIsLeft();
    });

    it('runs through npx, and stops with it', async () => {
      const config = machine.file('empty.json', '{}');
      const npx = ['npx', '-y', '--package', released('.tgz'), 'toolbridge'];
      const bridge = machine.start([...npx, 'serve', '--port', '0', '--config', config]);
      await bridge.says('Listening on');
      bridge.kill();
      await machine.nothingIsLeft();
    });

    it("warns that a path in npx's cache may not last", async () => {
      const npx = ['npx', '-y', '--package', released('.tgz'), 'toolbridge'];
      assert.match((await machine.run([...npx, 'init', '--client', 'claude-desktop'])).out, /npm install -g/);
    });
  });

  describe('the archive that needs Java, read-only', { concurrency: 1 }, () => {
    const machine = new Machine();
    const folder = machine.unpack(released('.tar.gz'), 'opt');
    const command = join(folder, 'bin/toolbridge');
    const cache = join(machine.home, '.cache/toolbridge');
    const recorded = () => fs.readdirSync(cache).filter((name) => name.endsWith('.jsa'));
    machine.makeReadOnly(folder);

    it('says what to install', async () => {
      assert.match((await machine.run([command, 'demo'], { status: 2 })).err, /Java was not found; install Java 17/);
    });

    it('records classes while it serves, and starts with them from then on', async () => {
      const env = { JAVA_HOME: JDK };
      const host = await machine.host([command], {}, env);
      assert.match(host.err, /recording classes in the background/);
      await until(() => recorded().some((name) => fs.statSync(join(cache, name)).size > 0), 'the recording');
      await host.end();
      const next = await machine.run([command, '--version'], {
        env: { ...env, TOOLBRIDGE_JAVA_OPTS: '-Xlog:class+load' },
      });
      assert.ok(next.out.includes('cli.Main source: shared objects file'));
      await machine.nothingIsLeft();
    });
  });
});
