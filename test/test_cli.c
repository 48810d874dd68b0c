/* The command line as a user meets it: run's options, its three kinds of output, and mistakes. */
#include "support/harness.h"
#include "support/literal.h"

#include <stdlib.h>
#include <string.h>

#define RUN "fetchsim run "

/* `loop` passes three times over 205 blocks. `timed` has references of 2, 4 and so 3 ms, once the
 * service times, 2 ms on average, are taken off. */
static int setup(void **state)
{
    if (scratch_setup(state) != 0)
        return -1;
    FILE *loop = scratch_open("loop", "w");
    for (int i = 0; i < 3 * 205; i++)
        fprintf(loop, "%d\n", i % 205);
    write_text("abca", "A\nB\nC\nA\n");
    write_text("timed", "time,service,block\n1,0.001,7\n1.003,0.003,9\n1.010,0.002,7\n");
    write_text("broken", "1\n2\n3\nfour\n5\n");
    return fclose(loop);
}

static void assert_column(Sheet sheet, const char *column, const char *values)
{
    const char *joined = "";
    for (size_t row = 0; row < sheet.rows; row++)
        joined = textf("%s%s%s", joined, row ? " " : "", cell(sheet, row, column));
    assert_string_equal(joined, values);
}

static void defaults_are_eight_policies_and_a_tenth_of_the_blocks(void **state)
{
    (void)state;
    Sheet got = sheet_of(RUN "loop --csv");
    assert_int_equal(got.rows, LITERAL_POLICIES);
    for (size_t row = 0; row < got.rows; row++) {
        size_t times_run = 0;
        for (size_t other = 0; other < got.rows; other++)
            times_run += strcmp(cell(got, other, "policy"), literal_policy_names[row]) == 0;
        assert_int_equal(times_run, 1);
        assert_cell(got, row, "trace", "loop");
        assert_cell(got, row, "model", "simplified");
        assert_cell(got, row, "cache", "20");
        assert_cell(got, row, "cache_unit", "blocks");
        assert_cell(got, row, "fetch_time", "10");
        assert_cell(got, row, "references", "615");
    }
}

static void csv_columns_keep_their_order(void **state)
{
    (void)state;
    const char *header = "trace,model,policy,cache,cache_unit,fetch_time,cpu_speedup,references,"
                         "elapsed,stall,fetches,prefetches,unused_prefetches,misses,miss_ratio,"
                         "lower_bound,gap";
    assert_string_equal(textf("%.*s", (int)strlen(header), output_of(RUN "loop --csv")), header);
}

static void rows_follow_the_order_given(void **state)
{
    (void)state;
    Sheet got = sheet_of(RUN "loop ./abca -p aggressive,lru-obl -k 9,2 -F 3 --csv");
    assert_column(got, "trace", "loop loop loop loop ./abca ./abca ./abca ./abca");
    assert_column(got, "references", "615 615 615 615 4 4 4 4");
    assert_column(got, "cache", "9 9 2 2 9 9 2 2");
    assert_cell(got, 0, "policy", "aggressive");
    assert_cell(got, 1, "policy", "lru-obl");
    got = sheet_of(RUN "timed --policy lru-obl --cache 2 --fetch-time 8ms,80us --cpu-speedup 4,1 "
                       "--csv");
    assert_column(got, "fetch_time", "0.008 0.008 0.00008 0.00008");
    assert_column(got, "cpu_speedup", "4 1 4 1");
}

static void policy_names_take_any_case_and_an_alias(void **state)
{
    (void)state;
    assert_column(sheet_of(RUN "loop -p LRU-Demand,opt-sensible --csv"), "policy",
                  "lru-demand conservative");
}

static void cache_sizes_resolve_to_blocks(void **state)
{
    (void)state;
    assert_column(sheet_of(RUN "loop -p lru-demand -k 819,50%%,0.1%%,100%% --csv"), "cache",
                  "819 102 1 205");
    assert_column(sheet_of(RUN "loop -p lru-demand -k 64MiB,64M,8K,1G,1MB,100KB --csv"), "cache",
                  "16384 16384 2 262144 244 24");
    assert_column(sheet_of(RUN "loop -p lru-demand -k 6.4MB --block-size 8KiB --csv"), "cache",
                  "781");
    assert_column(sheet_of(RUN "loop abca -p lru-demand -k 70%% --csv"), "cache", "143 2");
}

static void realistic_times_are_exact_seconds(void **state)
{
    (void)state;
    Sheet got = sheet_of(RUN "timed -p lru-demand -k 2 -F 8ms --cpu-speedup 1,2 --csv");
    assert_column(got, "model", "realistic realistic");
    assert_column(got, "elapsed", "0.025 0.0205");
    assert_column(got, "stall", "0.016 0.016");
    got = sheet_of(RUN "timed -p lru-demand -k 2 -F recorded --model realistic --csv");
    assert_cell(got, 0, "fetch_time", "0.002");
    assert_cell(got, 0, "elapsed", "0.013");
}

static void realistic_model_needs_times(void **state)
{
    (void)state;
    assert_fails(shell(RUN "loop -F 8ms"), 1, "loop", "time");
    write_text("unserved", "time,block\n1,1\n2,2\n");
    assert_fails(shell(RUN "unserved -F recorded"), 1, "unserved", "service");
}

static void coarse_timestamps_get_a_notice(void **state)
{
    (void)state;
    write_text("seconds", "time,block\n1,1\n1,2\n1,3\n1,4\n1,5\n1,6\n1,7\n2,8\n");
    Outcome outcome = shell(RUN "seconds -F 1ms --csv");
    assert_int_equal(sheet_from(assert_succeeds(outcome)).rows, LITERAL_POLICIES);
    assert_mentions(outcome.err, "coarse", "time");
    assert_string_equal(shell(RUN "timed -F 1ms --csv").err, "");
}

static void warmup_is_replayed_but_not_counted(void **state)
{
    (void)state;
    Sheet got = sheet_of(RUN "loop -p lru-demand -k 205 --warmup 200 --csv");
    assert_cell(got, 0, "references", "415");
    assert_cell(got, 0, "misses", "5");
    assert_cell(got, 0, "elapsed", "465");
    assert_string_equal(output_of(RUN "loop -p lru-obl --warmup 20%% --csv"),
                        output_of(RUN "loop -p lru-obl --warmup 123 --csv"));
}

static void events_list_each_fetch(void **state)
{
    (void)state;
    output_of(RUN "abca -p aggressive -k 2 -F 4 --preload A,B --events events.csv");
    assert_string_equal(read_text("events.csv"),
                        "start,end,block,victim,kind\n1,5,C,A,prefetch\n5,9,A,B,prefetch\n");
}

/* The text of the value that follows the next "key": in JSON. */
static const char *next_json_value(const char **json, const char *key)
{
    const char *at = strstr(*json, textf("\"%s\"", key));
    assert_non_null(at);
    at += strlen(key) + 2;
    at += strspn(at, ": ");
    size_t length = strcspn(at, ",} \n");
    *json = at + length;
    return textf("%.*s", (int)length, at);
}

static void json_says_what_csv_says(void **state)
{
    (void)state;
    static const char *const runs[] = {"loop -k 3,50", "timed -F 8ms -p lru-obl,aggressive"};
    for (size_t i = 0; i < LENGTH_OF(runs); i++) {
        Sheet csv = sheet_of(RUN "%s --csv", runs[i]);
        const char *json = output_of(RUN "%s --json", runs[i]);
        assert_int_equal(json[0], '[');
        for (size_t field = 0; field < csv.rows * csv.columns; field++) {
            const char *text = csv.cells[field];
            char *rest = NULL;
            (void)strtod(text, &rest);
            const char *expected = *rest ? textf("\"%s\"", text) : text;
            assert_string_equal(next_json_value(&json, csv.names[field % csv.columns]),
                                *text ? expected : "null");
        }
        assert_string_equal(json + strspn(json, "} \n"), "]\n");
    }
}

static void odd_paths_are_quoted(void **state)
{
    (void)state;
    write_text("a,\"b\"", "1\n2\n");
    assert_cell(sheet_of(RUN "'a,\"b\"' --csv"), 0, "trace", "a,\"b\"");
    assert_mentions(output_of(RUN "'a,\"b\"' --json"), "\"a,\\\"b\\\"\"");
}

static void assert_fits_100_columns(const char *text)
{
    size_t width = 0;
    for (const char *at = text; *at; at++) {
        bool continues_a_character = (*at & 0xC0) == 0x80;
        width = *at == '\n' ? 0 : width + !continues_a_character;
        if (width > 100)
            fail_msg("a line is over 100 columns in:\n%s", text);
    }
}

static void table_states_the_settings_and_sorts_by_elapsed_time(void **state)
{
    (void)state;
    const char *table = output_of(RUN "loop -k 77 -F 13");
    assert_mentions(table, "list", "77", "13", "future", "%");
    for (size_t i = 0; i < LITERAL_POLICIES; i++)
        assert_mentions(table, literal_policy_names[i]);
    table = output_of(RUN "loop -k 77 -F 13 -p lru-sensible,opt-demand,aggressive");
    assert_mentions(table, "aggressive", "opt-demand", "lru-sensible");
    assert_true(strstr(table, "aggressive") < strstr(table, "opt-demand"));
    assert_true(strstr(table, "opt-demand") < strstr(table, "lru-sensible"));
}

static void text_for_people_fits_100_columns(void **state)
{
    (void)state;
    static const char *const commands[] = {
        "run loop abca -k 2,10%,1GiB -F 3,1000000000",
        "run timed -F 80us,8ms --cpu-speedup 1,7 -p lru-throttled:limit=0.25,lru-demand",
        "run --help",
        "--help",
        "list",
    };
    for (size_t i = 0; i < LENGTH_OF(commands); i++)
        assert_fits_100_columns(output_of("fetchsim %s", commands[i]));
}

static void output_file_is_replaced_whole_or_not_at_all(void **state)
{
    (void)state;
    const char *results = output_of(RUN "loop --csv");
    output_of("mkdir out && echo precious > out/results");
    assert_fails(shell(RUN "loop broken --csv -o out/results"), 1, "broken");
    assert_fails(shell(RUN "broken --csv -o out/new"), 1, "broken");
    assert_string_equal(read_text("out/results"), "precious\n");
    assert_string_equal(output_of(RUN "loop --csv -o out/results"), "");
    assert_string_equal(read_text("out/results"), results);
    assert_string_equal(output_of("ls -A out"), "results\n");
    assert_string_equal(output_of(RUN "loop --csv -o -"), results);
}

static void failed_writes_are_errors(void **state)
{
    (void)state;
    assert_fails(shell(RUN "loop -o nowhere/results"), 1, "nowhere/results");
    assert_fails(shell(RUN "loop -p lru-obl --events nowhere/events"), 1, "nowhere/events");
    assert_fails(shell(RUN "loop --csv >&-"), 1, "fetchsim");
}

static void bytes_do_not_depend_on_threads_or_locale(void **state)
{
    (void)state;
    static const char *const styles[] = {"", "--csv", "--json"};
    for (size_t i = 0; i < LENGTH_OF(styles); i++) {
        const char *run = textf(RUN "loop abca -k 1,20,200 -F 1,7 %s", styles[i]);
        const char *alone = output_of("LC_ALL=C %s -j 1", run);
        assert_string_equal(output_of("%s -j 2", run), alone);
        assert_string_equal(output_of("LC_ALL=de_DE.UTF-8 %s --threads 13", run), alone);
    }
}

static void dash_is_standard_input(void **state)
{
    (void)state;
    Sheet got = sheet_of("cat loop | " RUN "- abca -p lru-demand -k 3 -F 2 --csv");
    assert_column(got, "trace", "- abca");
    assert_column(got, "elapsed", "1845 10");
}

static void list_names_policies_and_formats(void **state)
{
    (void)state;
    static const char *const styles[] = {"", "--csv", "--json"};
    for (size_t i = 0; i < LENGTH_OF(styles); i++) {
        const char *text = output_of("fetchsim list %s", styles[i]);
        assert_mentions(text, "limit", "list", "csv", "arc", "oracle-general");
        for (size_t policy = 0; policy < LITERAL_POLICIES; policy++)
            assert_mentions(text, literal_policy_names[policy]);
    }
    assert_true(sheet_of("fetchsim list --csv").rows > LITERAL_POLICIES);
}

static void help_names_every_option_and_gives_an_example(void **state)
{
    (void)state;
    assert_mentions(output_of("fetchsim --help"), "run", "list");
    assert_mentions(output_of("fetchsim list --help"), "example", "fetchsim list");
    assert_mentions(output_of(RUN "--help"), "example", "fetchsim run", "--policy", "--cache",
                    "--fetch-time", "--model", "--cpu-speedup", "--preload", "--warmup", "--events",
                    "--threads", "--format", "--block-size", "--limit", "--ops", "--columns",
                    "--bad-lines", "--csv", "--json", "-o");
}

static void unknown_names_get_the_nearest(void **state)
{
    (void)state;
    assert_fails(shell("fetchsim lisst"), 2, "lisst", "list");
    assert_fails(shell(RUN "loop -p agressive"), 2, "agressive", "aggressive");
    assert_fails(shell(RUN "loop -p lru-demnad"), 2, "demnad", "demand");
    assert_fails(shell(RUN "loop -p lru-throttled:limt=0.5"), 2, "limt", "limit");
    assert_fails(shell(RUN "loop --format oracle-genral"), 2, "genral", "oracle-general");
    assert_fails(shell(RUN "loop --model realistik"), 2, "realistik", "realistic");
    assert_fails(shell(RUN "loop --polcy lru-obl"), 2, "polcy", "--policy");
}

static void senseless_options_are_usage_errors(void **state)
{
    (void)state;
    static const char *const mistakes[][2] = {
        {"", "trace"},
        {"loop -k", "k"},
        {"loop -k 0", "cache"},
        {"loop -k 0%", "cache"},
        {"loop -k -5", "-5"},
        {"loop -k 1.5", "1.5"},
        {"loop -k 12parsecs", "12parsecs"},
        {"loop -k 99999999999999999999", "99999999999999999999"},
        {"loop -k ''", "cache"},
        {"loop -F 0", "fetch"},
        {"timed -F 0ms", "fetch"},
        {"loop -F 2.5", "2.5"},
        {"loop -F soon", "soon"},
        {"loop -p ''", "polic"},
        {"loop -p lru-throttled:limit=many", "many"},
        {"loop -p lru-throttled:limit=-1", "limit"},
        {"loop -p aggressive:limit=0.5", "limit"},
        {"timed -F 8ms --model simplified", "simplified"},
        {"timed -F 8 --model realistic", "realistic"},
        {"timed -F 8ms --cpu-speedup 0", "speed"},
        {"timed -F 8ms --cpu-speedup nan", "speed"},
        {"timed -F 8 --cpu-speedup 2", "speed"},
        {"loop --warmup -1", "warm"},
        {"loop --warmup 150%", "warm"},
        {"loop -j many", "many"},
        {"loop --block-size 0", "block"},
        {"loop --limit few", "few"},
        {"loop --ops some", "some"},
        {"loop --bad-lines mend", "mend"},
        {"loop --events events.csv", "--events"},
        {"loop -p lru-obl -k 2,3 --events events.csv", "--events"},
    };
    for (size_t i = 0; i < LENGTH_OF(mistakes); i++)
        assert_fails(shell(RUN "%s", mistakes[i][0]), 2, mistakes[i][1]);
    assert_fails(shell("fetchsim"), 2, "fetchsim");
}

/* Whether the option or the trace is to blame is open, so either failing status will do. */
static void options_that_do_not_fit_the_trace_give_no_result(void **state)
{
    (void)state;
    static const char *const mistakes[][2] = {
        {"abca -k 2 --preload A,B,C", "preload"},
        {"abca -k 2 --preload A,A", "preload"},
        {"abca --warmup 4", "warm"},
        {"loop -k 1KiB", "cache"},
        {"loop -F 9000000000000000000", "time"},
    };
    for (size_t i = 0; i < LENGTH_OF(mistakes); i++) {
        Outcome outcome = shell(RUN "%s", mistakes[i][0]);
        assert_fails(outcome, outcome.status == 1 ? 1 : 2, mistakes[i][1]);
    }
}

static void half_a_policy_suggests_the_whole(void **state)
{
    (void)state;
    assert_fails(shell("fetchsim run x -p belady"), 2, "'opt-demand'");
    assert_fails(shell("fetchsim run x -p 2q"), 2, "'2q-demand'");
    assert_fails(shell("fetchsim run x -p readahead"), 2, "'lru-readahead'");
}

static void output_for_programs_stays_clean(void **state)
{
    (void)state;
    write_text("a\033[31m\xc2\x9b\nb", "1\n2\n");
    assert_mentions(output_of("fetchsim run a?[*b --csv"), "a\\x1b[31m\\xc2\\x9b\\x0ab");
    assert_fails(shell("fetchsim run a?[*b -p lru-demand --events - --json"), 2, "into the JSON");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_eight_policies_and_a_tenth_of_the_blocks),
        cmocka_unit_test(csv_columns_keep_their_order),
        cmocka_unit_test(rows_follow_the_order_given),
        cmocka_unit_test(policy_names_take_any_case_and_an_alias),
        cmocka_unit_test(cache_sizes_resolve_to_blocks),
        cmocka_unit_test(realistic_times_are_exact_seconds),
        cmocka_unit_test(realistic_model_needs_times),
        cmocka_unit_test(coarse_timestamps_get_a_notice),
        cmocka_unit_test(warmup_is_replayed_but_not_counted),
        cmocka_unit_test(events_list_each_fetch),
        cmocka_unit_test(json_says_what_csv_says),
        cmocka_unit_test(odd_paths_are_quoted),
        cmocka_unit_test(table_states_the_settings_and_sorts_by_elapsed_time),
        cmocka_unit_test(text_for_people_fits_100_columns),
        cmocka_unit_test(output_file_is_replaced_whole_or_not_at_all),
        cmocka_unit_test(failed_writes_are_errors),
        cmocka_unit_test(bytes_do_not_depend_on_threads_or_locale),
        cmocka_unit_test(dash_is_standard_input),
        cmocka_unit_test(list_names_policies_and_formats),
        cmocka_unit_test(help_names_every_option_and_gives_an_example),
        cmocka_unit_test(unknown_names_get_the_nearest),
        cmocka_unit_test(senseless_options_are_usage_errors),
        cmocka_unit_test(options_that_do_not_fit_the_trace_give_no_result),
        cmocka_unit_test(half_a_policy_suggests_the_whole),
        cmocka_unit_test(output_for_programs_stays_clean),
    };
    return cmocka_run_group_tests(tests, setup, scratch_teardown);
}
