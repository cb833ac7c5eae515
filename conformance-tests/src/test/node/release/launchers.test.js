// The launchers' own decisions, with scripts in place of Java and Maven. Linux only.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { checkout, Machine, until, which } from './machine.js';

const PRINT_ARGUMENTS = `printf '%s\\n' "$0" "$@"`;
const SERVE = 'echo serving; while :; do sleep 0.05; done';

function java(machine, name, version, body = PRINT_ARGUMENTS) {
  const answer = `[ "$1" != -fullversion ] || { echo 'openjdk full version "${version}"' >&2; exit; }`;
  return machine.file(name, `#!/bin/sh\n${answer}\n${body}\n`, 0o755);
}

function launchers(machine) {
  const folder = machine.folder('my tools');
  fs.cpSync(join(checkout, 'bin'), join(folder, 'bin'), { recursive: true });
  return folder;
}

/** The npm package, with a runtime for another platform. */
function npmPackage(platform = process.platform) {
  const machine = new Machine();
  const folder = launchers(machine);
  const source = join(checkout, 'conformance-tests/src/main/npm');
  fs.cpSync(join(source, 'package.json'), join(folder, 'package.json'));
  fs.cpSync(join(source, 'toolbridge.js'), join(folder, 'bin/toolbridge.js'));
  machine.file('my tools/lib/toolbridge.jar', '');
  machine.file('my tools/runtime/platform', 'Plan9 mips\n');
  const pretend = `data:text/javascript,Object.defineProperty(process,"platform",{value:"${platform}"})`;
  return { machine, folder, command: ['node', '--import', pretend, join(folder, 'bin/toolbridge.js')] };
}

for (const platform of ['darwin', 'win32']) {
  describe(`the npm package on ${platform}`, () => {
    it('says what to install', async () => {
      const { machine, command } = npmPackage(platform);
      const error = async () => (await machine.run(command, { status: 2 })).err;
      assert.match(await error(), /Java was not found; install Java 17 or later/);
      java(machine, 'path/java', '1.8.0_402-b06');
      assert.match(await error(), /is Java 8, and Toolbridge needs 17 or later/);
      java(machine, 'path/java', '11.0.2+9');
      assert.match(await error(), /is Java 11,/);
    });

    it('gives the Java that it finds the flags and the arguments as they are', async () => {
      const { machine, folder, command } = npmPackage(platform);
      const found = java(machine, 'my jdk/bin/java', '21-ea+3');
      const given = ['call', '{"a": "b c"}', '', '*', '$HOME', '@scope/name'];
      const lines = async (options) => {
        const env = { JAVA_HOME: join(found, '../..'), TOOLBRIDGE_JAVA_OPTS: options };
        return (await machine.run([...command, ...given], { env })).out.split('\n').slice(0, -1);
      };
      const usual = await lines('');
      assert.deepEqual(usual.slice(0, 3), [found, `@${folder}/bin/jvm.options`, `@${folder}/bin/heap.options`]);
      assert.deepEqual(usual.slice(usual.indexOf('-jar') + 1), [`${folder}/lib/toolbridge.jar`, ...given]);
      assert.doesNotMatch((await lines('-XX:+UseZGC')).join(), /heap\.options|Serial/);
      assert.match((await lines('-Xmx64m')).join(), /jvm\.options,-XX:\+UseSerialGC,.*-Xmx64m/);
    });
  });
}

describe('the npm launcher', () => {
  for (const signal of ['INT', 'TERM', 'HUP']) {
    it(`passes on SIG${signal} and the exit status`, async () => {
      const { machine, command } = npmPackage();
      java(machine, 'path/java', '17', `trap 'exit 7' ${signal}; ${SERVE}`);
      const bridge = machine.start(command);
      await bridge.says('serving');
      bridge.kill(`SIG${signal}`);
      assert.deepEqual(await bridge.closed, [7, null]);
      await machine.nothingIsLeft();
    });
  }

  it('dies of the signal that the bridge died of', async () => {
    const { machine, command } = npmPackage();
    java(machine, 'path/java', '17', 'kill -KILL $$');
    assert.deepEqual(await machine.start(command).closed, [null, 'SIGKILL']);
  });

  it('passes over a runtime for this platform that does not start', async () => {
    const { machine, command } = npmPackage();
    machine.file('my tools/runtime/platform', (await machine.run(['uname', '-sm'])).out);
    java(machine, 'my tools/runtime/bin/java', '17', 'exit 127');
    assert.match((await machine.run(command, { status: 2 })).err, /The runtime in this package.*does not run here/);
  });

  it('gives up recording classes when the server ends first', async () => {
    const { machine, folder, command } = npmPackage();
    java(machine, 'path/java', '17', SERVE);
    const bridge = machine.start([...command, 'serve']);
    await bridge.says('serving');
    await until(() => machine.processes().some((line) => line.includes('demo --once')), 'the recording');
    bridge.kill();
    await machine.nothingIsLeft();
    assert.deepEqual(fs.readdirSync(join(folder, 'lib')), ['toolbridge.jar']);
  });
});

describe('a checkout', () => {
  const BUILD = `echo '[INFO] --- compiler:3:compile (default-compile) @ bridge-core ---'
    mkdir -p bridge-netty/target; echo built >>builds; echo new >bridge-netty/target/toolbridge.jar`;
  const SUCCEED = "echo '[INFO] BUILD SUCCESS'";

  function fresh() {
    const machine = new Machine();
    const folder = launchers(machine);
    machine.file('my tools/pom.xml', '');
    java(machine, 'path/java', '17', 'echo ran');
    const maven = (script) => machine.file('path/mvn', `#!/bin/sh\n${script}\n`, 0o755);
    const read = (name) => fs.readFileSync(join(folder, name), 'utf8');
    return { machine, folder, maven, read, command: [join(folder, 'bin/toolbridge')] };
  }

  it('builds once for two that start at once, with progress on standard error only', async () => {
    const { machine, maven, read, command } = fresh();
    maven(`${BUILD}; until [ -f "$HOME/go" ]; do sleep 0.05; done; ${SUCCEED}`);
    const first = machine.start(command);
    await first.says('Compiling bridge-core\n');
    const second = machine.start(command);
    await second.says('Waiting for the build');
    machine.file('home/go', '');
    await Promise.all([first.closed, second.closed]);
    assert.deepEqual([first.out, second.out, read('builds')], ['ran\n', 'ran\n', 'built\n']);
    assert.equal((await machine.run(command)).err, '');
  });

  it('warns a host of a changed source, and builds again in a terminal', async () => {
    const { machine, maven, read, command } = fresh();
    maven(`${BUILD}; ${SUCCEED}`);
    fs.utimesSync(machine.file('my tools/bridge-netty/target/toolbridge.jar', 'old'), 1, 1);
    machine.file('my tools/adapters/src/main/A.java', '');
    assert.match((await machine.run(command)).err, /running an old jar, since .* changed/);
    assert.equal(read('bridge-netty/target/toolbridge.jar'), 'old');
    await machine.run([which('script'), '-qec', `'${command}'`, '/dev/null']);
    assert.equal(read('bridge-netty/target/toolbridge.jar'), 'new\n');
  });

  it('shows why a build failed, and keeps the jar from before', async () => {
    const { machine, folder, maven, read } = fresh();
    maven(`${BUILD}; echo '[ERROR] A.java:[1,1] not a statement'; exit 1`);
    machine.file('my tools/bridge-netty/target/toolbridge.jar', 'old');
    const build = await machine.run([join(folder, 'bin/build')], { status: 2 });
    assert.match(build.err, /not a statement\ntoolbridge: the build failed/);
    assert.equal(read('bridge-netty/target/toolbridge.jar'), 'old');
  });

  it('does not run what a killed build left', async () => {
    const { machine, folder, maven, read, command } = fresh();
    maven(`${BUILD}; ${SUCCEED}`);
    machine.file('my tools/bridge-netty/target/toolbridge.jar', 'half');
    const { pid } = await machine.run(['date']);
    fs.symlinkSync(String(pid), join(machine.folder('my tools/target'), 'build.lock'));
    await machine.run(command);
    assert.equal(read('bridge-netty/target/toolbridge.jar'), 'new\n');
    assert.deepEqual(fs.readdirSync(join(folder, 'target')), ['build.log']);
  });
});
