/* The HTML report: its answers against figures worked by hand, and the page in a real browser. */
#include "support/harness.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HEADER                                                                                     \
    "trace,model,policy,cache,cache_unit,fetch_time,cpu_speedup,references,elapsed,stall,fetches," \
    "prefetches,unused_prefetches,misses,miss_ratio,lower_bound,gap"

static const char *row(const char *trace, const char *policy, int cache, int elapsed)
{
    return textf("%s,simplified,%s,%d,blocks,10,1,50,%d,%d,5,0,0,5,0.1,100,0\n", trace, policy,
                 cache, elapsed, elapsed - 50);
}

static size_t occurrences(const char *text, const char *word)
{
    size_t count = 0;
    for (; (text = strstr(text, word)) != NULL; text++)
        count++;
    return count;
}

static void answers_with_geometric_means(void **state)
{
    (void)state;
    /* lru-obl takes 1/4 and 1 of lru-demand's time; aggressive 1/8 and 1/2, at 1 and 4 bounds. */
    write_text("a.csv", textf(HEADER "\n%s%s%s%s", row("a", "lru-demand", 4, 800),
                              row("a", "lru-obl", 4, 200), row("a", "aggressive", 4, 100),
                              row("a", "arc-obl", 4, 101)));
    write_text("b.csv", textf(HEADER "\n%s%s%s", row("b", "lru-demand", 4, 800),
                              row("b", "lru-obl", 4, 800), row("b", "aggressive", 4, 400)));
    const char *page = output_of("fetchsim report a.csv b.csv");
    assert_mentions(page, "no future<b>lru-obl</b>saves 50.0%",
                    "overall<b>aggressive *</b>saves 75.0%",
                    "bound<b>100.0%</b>for the best overall; 300.0%", "Only 3 of the 4 policies");
    assert_string_equal(output_of("cat a.csv b.csv a.csv | fetchsim report -"), page);
    assert_string_equal(output_of("fetchsim report a.csv b.csv --csv | head -n 4"),
                        "model,rank,policy,needs_future,settings,wins,saving,gap,traffic\n"
                        "simplified,1,aggressive,true,2,2,0.75,1,\n"
                        "simplified,2,lru-obl,false,2,0,0.5,3,\n"
                        "simplified,3,lru-demand,false,2,0,0,7,\n");
    assert_mentions(output_of("fetchsim report a.csv b.csv --json"), "\"rank\": null");
}

static void takes_new_columns_and_policies(void **state)
{
    (void)state;
    write_text("new.csv", textf("later," HEADER "\nx,%sy,%s", row("a", "mine", 4, 100),
                                row("a", "lru-demand", 4, 200)));
    assert_mentions(output_of("fetchsim report new.csv"), "no future<b>lru-demand</b>",
                    "overall<b>mine ?</b>");
}

static void refuses_bad_input(void **state)
{
    (void)state;
    write_text("kept.html", "kept");
    write_text("bad.csv",
               textf(HEADER "\n%s%s", row("a", "mine", 4, 100), row("a", "mine", 8, -1)));
    assert_fails(shell("fetchsim report bad.csv -o kept.html"), 1, "bad.csv", "line 3", "elapsed");
    assert_string_equal(read_text("kept.html"), "kept");
    write_text("bad.csv",
               textf(HEADER "\n%s%s", row("a", "mine", 4, 100), row("a", "mine", 4, 101)));
    assert_fails(shell("fetchsim report bad.csv"), 1, "line 3", "line 2", "another result");
    assert_fails(shell("sed s/simplified/odd/ bad.csv | fetchsim report -"), 1, "line 2", "model");
    assert_fails(shell("fetchsim report bad.csv -o bad.csv"), 2, "input too");
    assert_fails(shell("fetchsim report"), 2, "nothing to draw");
    write_text("bad.csv", "start,end,block,victim,kind\n5,1,A,,demand\n");
    assert_fails(shell("fetchsim report --events bad.csv"), 1, "line 2", "ends before");
    write_text("t.txt", "1\n2\n");
    assert_fails(shell("fetchsim run t.txt --html x -o x"), 2, "same file");
    assert_fails(shell("fetchsim run t.txt -p aggressive --html x --events x"), 2, "same file");
    assert_fails(shell("fetchsim run t.txt --html t.txt"), 2, "input too");
}

static void run_draws_what_report_does(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"mixed.txt.gz", "-k 10,100 -F 3,10", "Elapsed time against fetch time"},
        {"cscope.csv.gz", "-k 100 -F 8ms --cpu-speedup 1,2", "Elapsed time (s)"},
        {"access.log.gz", "-p lru-demand,skp", "Time saved against traffic"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        output_of("fetchsim run '%s/%s' --limit 3000 %s --csv -o r.csv --html r.html",
                  source_path("traces"), cases[i][0], cases[i][1]);
        assert_string_equal(output_of("fetchsim report r.csv"), read_text("r.html"));
        assert_mentions(read_text("r.html"), cases[i][2]);
    }
}

static void keeps_units_and_settings_apart(void **state)
{
    (void)state;
    write_text("a.csv", textf(HEADER "\n%s%s", row("a", "mine", 4, 200), row("a", "mine", 8, 100)));
    const char *page = output_of("(cat a.csv; sed s/blocks/bytes/ a.csv; sed s/,10,/,20,/ a.csv;"
                                 "sed s/simplified/realistic/ a.csv) | fetchsim report -");
    assert_int_equal(occurrences(page, "<title>Elapsed time against cache size"), 4);
    assert_int_equal(occurrences(page, "<title>Elapsed time against fetch time"), 2);
}

/* Cao et al.'s ABCA: C is fetched from 1 to 5 in place of A, and A from 5 to 9 in B's. */
static void draws_a_timeline(void **state)
{
    (void)state;
    write_text("t.txt", "A\nB\nC\nA\n");
    output_of(
        "fetchsim run t.txt -p aggressive -k 2 -F 4 --preload A,B --events e.csv --html e.html");
    /* Time 0 is at 130, and a unit is 74 wide. */
    assert_mentions(output_of("fetchsim report --events e.csv"), "M204 99H500v14", "M500 75H796v14",
                    "M204 82m", "M500 130m");
    /* The program's lane goes above: references at 0, 1, 5 and 9, and stalls from 2 and from 6. */
    const char *page = read_text("e.html");
    assert_mentions(page, "M204 123H500v14", "M130 73H204v18", "M204 73H278v18", "M500 73H574v18",
                    "M796 73H870v18", "M278 82H500'", "M574 82H796'", "<title>C</title>");
    assert_mentions(page, "Gap to the lower bound<b>66.7%"); /* 10 against 6, without --bound */
    assert_int_equal(occurrences(page, "v18H"), 4 + 1);      /* and one in the legend */
    assert_mentions(output_of("head -1 e.csv | fetchsim report --events -"), "fetched nothing");
}

static void stays_small_with_many_traces(void **state)
{
    (void)state;
    output_of("fetchsim gen zipf -n 300 --blocks 50 | fetchsim run - -p all -k 4,8,16 -F 3,10 "
              "--csv -o one.csv");
    const char *page = output_of(
        "for i in $(seq 300); do sed \"2,\\$s/^[^,]*/trace$i/\" one.csv; done | fetchsim report -");
    assert_mentions(page, "300 traces", "<td>trace300<");
    assert_in_range(strlen(page), 1, 1000000);
}

/* Runs in the page, under its policy, and presses a button with the download intercepted. */
static const char probe[] =
    "<script>URL.createObjectURL = blob => { blob.text().then(text => {"
    "  const saved = new DOMParser().parseFromString(text, 'image/svg+xml');"
    "  document.title = `saved=${saved.documentElement instanceof SVGSVGElement &&"
    "    !saved.querySelector('parsererror')} images=${document.images.length}`"
    "    + ` requests=${performance.getEntriesByType('resource').length}`"
    "    + ` spills=${document.documentElement.scrollWidth > innerWidth}`; }); return '#'; };"
    "HTMLAnchorElement.prototype.click = () => {};"
    "document.querySelector('button').click()</script>";

static Outcome browse(const char *page, int width)
{
    return shell("timeout 60 chromium --headless --disable-gpu --disable-quic --no-first-run "
                 "--disable-background-networking --disable-component-update --disable-sync %s "
                 "--user-data-dir=\"$(mktemp -d \"$PWD/profile.XXXXXX\")\" --enable-logging=stderr "
                 "--window-size=%d,900 --virtual-time-budget=2000 --dump-dom \"file://$PWD/%s\"",
                 geteuid() == 0 ? "--no-sandbox" : "", width, page);
}

static void loads_cleanly_in_a_browser(void **state)
{
    (void)state;
    if (shell("command -v chromium").status != 0) {
        print_message("chromium is not installed\n");
        skip();
    }
    write_text("<img src=x>", "A\nB\nC\nA\n");
    output_of("fetchsim run '<img src=x>' -p aggressive -k 2 --events e.csv &&"
              "fetchsim run '<img src=x>' -k 2,3 --csv -o r.csv");
    const char *page = output_of("fetchsim report r.csv --events e.csv");
    write_text("page.html", textf("%s%s", page, probe));
    static const int widths[] = {1280, 500};
    for (size_t i = 0; i < LENGTH_OF(widths); i++) {
        const Outcome loaded = browse("page.html", widths[i]);
        assert_mentions(assert_succeeds(loaded), "<h2>&lt;img src=x&gt;</h2>",
                        "<title>saved=true images=0 requests=0 spills=false");
        if (strstr(loaded.err, ":CONSOLE"))
            fail_outcome(loaded, "the page wrote to the console");
    }
    /* So any request would have shown above: the page's policy blocks it, and says so. */
    write_text("page.html", textf("%s<img src='absent.png'>", page));
    assert_mentions(browse("page.html", widths[0]).err, ":CONSOLE", "Content Security Policy");
}

static void one_wait_of_zero_does_not_decide(void **state)
{
    (void)state;
    static const struct {
        const char *policy;
        int cache, stall, bytes;
    } runs[] = {{"lru-demand", 1, 100, 10}, {"ncp", 1, 100, 10}, {"skp", 1, 30, 20},
                {"lru-demand", 2, 100, 10}, {"ncp", 2, 0, 90},   {"skp", 2, 10, 40}};
    const char *text = HEADER ",bandwidth,latency,bytes_fetched\n";
    for (size_t i = 0; i < LENGTH_OF(runs); i++)
        text = textf("%slog,web,%s,%d,objects,,,50,999,%d,5,0,0,5,0.1,,,1000,0.1,%d\n", text,
                     runs[i].policy, runs[i].cache, runs[i].stall, runs[i].bytes);
    write_text("web.csv", text);
    assert_mentions(output_of("fetchsim report web.csv"),
                    "overall<b>skp</b>saves 80.0% against lru-demand, for 3.00 times the traffic",
                    "<td>ncp<td>50.0%<td>5.00");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_with_geometric_means),
        cmocka_unit_test(takes_new_columns_and_policies),
        cmocka_unit_test(refuses_bad_input),
        cmocka_unit_test(run_draws_what_report_does),
        cmocka_unit_test(keeps_units_and_settings_apart),
        cmocka_unit_test(draws_a_timeline),
        cmocka_unit_test(stays_small_with_many_traces),
        cmocka_unit_test(loads_cleanly_in_a_browser),
        cmocka_unit_test(one_wait_of_zero_does_not_decide),
    };
    return run_in_scratch(tests);
}
