// Preloaded into a run of the command, to print its peak resident memory in bytes as it exits.
process.on('exit', () => process.stderr.write(`\npeak ${1024 * process.resourceUsage().maxRSS}\n`));
