/* Each file in test/fixtures gets the verdict that its name states. They also seed scripts/fuzz,
 * whose findings are kept among them. */
#include "support/harness.h"

#include <glob.h>
#include <string.h>

static void for_each_fixture(const char *pattern, void (*check)(void))
{
    glob_t found;
    assert_int_equal(glob(textf("%s/%s", source_path("test/fixtures"), pattern), 0, NULL, &found),
                     0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        print_message("%s\n", strrchr(path, '/') + 1);
        output_of(strstr(path, ".hex") ? "tr -d ' \\n' < '%s' | basenc -d --base16 > fixture"
                                       : "cat '%s' > fixture",
                  path);
        check();
    }
    globfree(&found);
}

static void check_good(void)
{
    if (strstr(shell("fetchsim stats fixture").err, "libjansson-dev")) {
        print_message("skipped: this build has no JSON parser\n");
        return;
    }
    assert_string_equal(output_of("fetchsim convert fixture - | fetchsim run - -k 2 --csv"),
                        output_of("fetchsim run - -k 2 --csv < fixture"));
}

static void check_bad(void)
{
    assert_fails(shell("fetchsim stats fixture"), 1, "fixture: ");
}

static void good_fixtures_replay_as_their_conversions_do(void **state)
{
    (void)state;
    for_each_fixture("good-*", check_good);
}

static void bad_fixtures_are_refused(void **state)
{
    (void)state;
    for_each_fixture("bad-*", check_bad);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(good_fixtures_replay_as_their_conversions_do),
        cmocka_unit_test(bad_fixtures_are_refused),
    };
    return run_in_scratch(tests);
}
