#include "cli/profiles.h"

#include "base/memory.h"
#include "cli/common.h"
#include "io/input.h"
#include "io/lines.h"

enum { LARGEST_PROFILE = 256 << 20 };

/* Whatever its encoding and line endings were, the text comes out as UTF-8 lines ended by LF. */
static bool read_text(fs_input *input, char **text, size_t *length, fs_error *error)
{
    fs_lines lines = {.window = input->window};
    for (fs_span line; FS_RESERVE(*text, 1, error) && fs_lines_next(&lines, &line, error);) {
        if (!line.at)
            return true;
        if (*length + line.length >= LARGEST_PROFILE)
            return FS_FAIL(error, FS_BAD_INPUT, "the profile is larger than the limit of 256 MiB");
        if (!FS_RESERVE(*text, *length + line.length + 1, error))
            return false;
        *(char *)mempcpy(*text + *length, line.at, line.length) = '\n';
        *length += line.length + 1;
    }
    return false;
}

bool cli_profile(fs_span path, void *into, fs_error *error)
{
    cli_profiles *profiles = into;
    fs_input input;
    char *text = NULL;
    size_t length = 0;
    const bool ok =
        fs_input_open(&input, path.at, false, error) && cli_protect_input(path.at, error) &&
        fs_input_decode_text(&input, error) && read_text(&input, &text, &length, error) &&
        FS_RESERVE(profiles->at, (size_t)profiles->count + 1, error) &&
        fs_profile_parse(&profiles->at[profiles->count++], (fs_span){text, length}, error);
    fs_input_close(&input);
    fs_free(text);
    return ok || FS_FAIL_IN(error, "%s: ", input.name);
}

void cli_profiles_free(cli_profiles *profiles)
{
    for (uint32_t i = 0; i < profiles->count; i++)
        fs_profile_free(&profiles->at[i]);
    fs_free(profiles->at);
}
