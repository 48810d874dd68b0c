#include "support/servers.h"

#include "support/harness.h"

#include <arpa/inet.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_SERVERS = 4, POLLS = 2000, MICROSECONDS_A_POLL = 10000 };

static pid_t running[MOST_SERVERS];
static size_t running_count;

static const char *find_program(const char *name)
{
    const Outcome found =
        shell("PATH=$PATH:/usr/sbin; command -v curl >/dev/null && command -v %s", name);
    if (found.status != 0) {
        print_message("skipped: needs %s and curl\n", name);
        skip();
    }
    return textf("%.*s", (int)strcspn(found.out, "\n"), found.out);
}

static struct sockaddr_in loopback(int port)
{
    return (struct sockaddr_in){.sin_family = AF_INET,
                                .sin_port = htons((uint16_t)port),
                                .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

static int free_port(void)
{
    struct sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;
    const int probe = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(probe, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(probe, (struct sockaddr *)&address, &size), 0);
    close(probe);
    return ntohs(address.sin_port);
}

/* Asks the kernel, since a trial connection would show in the server's log. */
static bool is_listening(int port)
{
    const char *wanted =
        textf(" %08X:%04X 00000000:0000 0A ", loopback(port).sin_addr.s_addr, port);
    FILE *sockets = scratch_open("/proc/net/tcp", "r");
    bool found = false;
    for (char line[256]; !found && fgets(line, sizeof line, sockets);)
        found = strstr(line, wanted) != NULL;
    fclose(sockets);
    return found;
}

static void launch(const char *command, int port)
{
    assert_true(running_count < MOST_SERVERS);
    const char *messages = textf("server-%d.err", port);
    const char *script =
        textf("cd '%s' && exec %s </dev/null >%s 2>&1", scratch_path("."), command, messages);
    const pid_t pid = fork();
    assert_true(pid >= 0);
    if (pid == 0) {
        execl("/bin/sh", "sh", "-c", script, (char *)NULL);
        _exit(127);
    }
    running[running_count++] = pid;
    for (int polls = 0; !is_listening(port); polls++) {
        const bool ended = waitpid(pid, NULL, WNOHANG) == pid;
        running_count -= ended;
        if (ended || polls == POLLS)
            fail_msg("%s did not start:\n%s", command, read_text(messages));
        usleep(MICROSECONDS_A_POLL);
    }
}

int start_nginx(const char *http, const char *server)
{
    const char *command =
        textf("%s -p '%s/' -c nginx.conf -e stderr", find_program("nginx"), scratch_path("."));
    const int port = free_port();
    write_text("nginx.conf",
               textf("daemon off; master_process off; pid nginx.pid; error_log stderr;\n"
                     "events {}\n"
                     "http {\n"
                     "access_log /dev/null;\n"
                     "client_body_temp_path nginx-temp; proxy_temp_path nginx-temp;\n"
                     "fastcgi_temp_path nginx-temp; uwsgi_temp_path nginx-temp;\n"
                     "scgi_temp_path nginx-temp;\n"
                     "%s\n"
                     "server { listen 127.0.0.1:%d; root www;\n%s\n}\n"
                     "}\n",
                     http, port, server));
    output_of("mkdir -p www && %s -t", command);
    launch(command, port);
    return port;
}

int start_squid(int origin_port)
{
    const char *program = find_program("squid");
    const int port = free_port();
    /* Started by root, Squid becomes another user, who must reach its folder. */
    output_of("chmod go+x . && mkdir -p -m 1777 squid");
    write_text("squid.conf",
               textf("http_port 127.0.0.1:%d\n"
                     "acl origin url_regex ^http://127\\.0\\.0\\.1:%d/\n"
                     "http_access allow origin\nhttp_access deny all\n"
                     "icp_port 0\nhtcp_port 0\npinger_enable off\nnetdb_filename none\n"
                     /* With its own name given and only addresses in URLs, it looks nothing up. */
                     "visible_hostname localhost\nhosts_file none\ndns_nameservers 127.0.0.1\n"
                     "udp_incoming_address 127.0.0.1\n"
                     "pid_filename none\ncache_log /dev/null\nshutdown_lifetime 0 seconds\n"
                     "max_filedescriptors 256\ncache_mem 8 MB\n"
                     "access_log stdio:%s squid\n",
                     port, origin_port, scratch_path("squid/access.log")));
    launch(textf("%s -N -d 1 -n test%d -f '%s'", program, port, scratch_path("squid.conf")), port);
    return port;
}

int stop_servers(void **state)
{
    (void)state;
    while (running_count > 0) {
        const pid_t pid = running[--running_count];
        kill(pid, SIGTERM);
        waitpid(pid, NULL, 0);
    }
    return 0;
}
