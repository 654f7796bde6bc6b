const { spawn } = require('node:child_process');
const http = require('node:http');
const path = require('node:path');
const { Repo } = require('./repo');

/** A bare remote with three commits, and clones of it. */
function createTeam(size) {
  const remote = Repo.bare();
  const seed = Repo.create();
  const commits = ['one', 'two', 'three'].map((subject) => seed.commit(subject));
  seed.git('push', '-q', remote.url, 'main');
  return { remote, commits, clones: Array.from({ length: size }, () => remote.clone()) };
}

async function listen(handler) {
  const server = http.createServer(handler);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const dispose = () => new Promise((resolve) => (server.close(resolve), server.closeAllConnections()));
  return { url: `http://127.0.0.1:${server.address().port}/remote.git`, dispose };
}

/** Serves a bare remote on loopback through `git http-backend`, to one user. */
function serveWithPassword(remote, user, password) {
  return listen((request, response) => {
    if (request.headers.authorization !== `Basic ${btoa(`${user}:${password}`)}`) {
      return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="notes"' }).end();
    }
    const [PATH_INFO, QUERY_STRING = ''] = request.url.split('?');
    const cgi = {
      PATH_INFO,
      QUERY_STRING,
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers['content-type'],
      REMOTE_USER: user,
    };
    const forwarded = {
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
      HTTP_GIT_PROTOCOL: request.headers['git-protocol'],
    };
    const backend = spawn('git', ['http-backend'], {
      env: {
        ...process.env,
        ...cgi,
        ...forwarded,
        GIT_PROJECT_ROOT: path.dirname(remote.root),
        GIT_HTTP_EXPORT_ALL: '1',
      },
    });
    request.pipe(backend.stdin).on('error', () => undefined);
    const chunks = [];
    backend.stdout.on('data', (chunk) => chunks.push(chunk));
    backend.on('close', () => {
      const output = Buffer.concat(chunks);
      const end = output.indexOf('\r\n\r\n');
      const { Status = '200', ...headers } = Object.fromEntries(
        String(output.subarray(0, end))
          .split('\r\n')
          .map((line) => line.split(': ')),
      );
      response.writeHead(parseInt(Status, 10), headers).end(output.subarray(end + 4));
    });
  });
}

module.exports = { createTeam, listen, serveWithPassword };
