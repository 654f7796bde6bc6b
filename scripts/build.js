// npm run build: the API for Node in out/, and the extension and the MCP server in dist/.
const { bundle, compile } = require('./lib/build');

compile();
bundle();
