/* Real servers for a test, on a free loopback port and with all their files in the scratch
 * directory. The test is skipped if the program is not installed. */
#ifndef TEST_SERVERS_H
#define TEST_SERVERS_H

/* Writes nginx.conf with `http` in its http block and `server` in its one server block, checks it
 * with `nginx -t`, and starts nginx. Returns the port. Relative paths start in the scratch
 * directory, and files are served from www/. Nothing is logged unless the text asks for it. */
int start_nginx(const char *http, const char *server);

/* Starts a Squid that forwards to that loopback port alone, and logs to squid/access.log. */
int start_squid(int origin_port);

/* Stops them, which completes their logs. Make it the teardown of every test that starts one. */
int stop_servers(void **state);

/* curl, deaf to the user's settings and proxies. */
#define CURL "curl -q --silent --show-error --globoff --max-time 20 --noproxy '*'"

#endif
