/* Runs every fetchsim command that the README and the manual show, page by page and in order. */
#include "support/harness.h"

#include <glob.h>
#include <string.h>

/* These need machines that a test does not have; test/slurm.sh and test_sweep try them on its own.
 */
static bool needs_a_cluster(const char *command)
{
    return strstr(command, "--slurm") || strstr(command, "--sshlogin");
}

static bool can_trace(void)
{
    return shell("strace -o /dev/null true").status == 0;
}

static size_t run_page(const char *path)
{
    const char *commands =
        output_of("sed -e ':more' -e '/\\\\$/{N;s/\\\\\\n//;b more' -e '}' '%s' |"
                  " grep -E '^    (.*\\| )?fetchsim(-[a-z]+)? ' || true",
                  path);
    output_of("rm -rf page; mkdir page; ln -s '%s' page/traces", source_path("traces"));
    size_t count = 0;
    for (const char *line = commands; *line; line = strchr(line, '\n') + 1, count++) {
        const char *command = textf("%.*s", (int)strcspn(line, "\n"), line);
        if (strstr(command, "fetchsim-record") && !can_trace()) {
            print_message("skipped the rest of %s: strace cannot trace here\n", path);
            break;
        }
        write_text("command", command);
        if (!needs_a_cluster(command))
            output_of("PATH=$PWD/bin:$PATH; cd page; bash -o pipefail ../command || { cat "
                      "../command >&2; false; }");
    }
    return count;
}

static void the_commands_shown_succeed(void **state)
{
    (void)state;
    output_of("mkdir bin; ln -s '%s' bin/fetchsim-record; ln -s '%s' bin/fetchsim-sweep",
              source_path("scripts/record"), source_path("scripts/sweep"));
    glob_t pages;
    assert_int_equal(glob(textf("%s/*.md", source_path("docs")), 0, NULL, &pages), 0);
    size_t count = 0;
    for (size_t i = 0; i < pages.gl_pathc; i++)
        count += run_page(pages.gl_pathv[i]);
    globfree(&pages);
    assert_true(count >= 25 && run_page(source_path("README")) >= 3);
}

static void links_lead_somewhere(void **state)
{
    (void)state;
    assert_string_equal(
        output_of("cd '%s'/..; grep -oE '\\]\\([^)#]+' README docs/*.md | sed 's/:](/ /' |"
                  " while read -r page link; do test -e \"$(dirname $page)/$link\" || echo $page "
                  "$link; done",
                  source_path("docs")),
        "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_commands_shown_succeed),
        cmocka_unit_test(links_lead_somewhere),
    };
    return run_in_scratch(tests);
}
