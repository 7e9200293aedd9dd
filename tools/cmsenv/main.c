#include "commands.h"
#include "help.h"
#include "say.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static cmsenv_status run_subcommand(Command command, char **words) {
    Arguments arguments;
    cmsenv_status status = arguments_parse(&arguments, command, words);
    if (!status && arguments.wants_help) {
        print_command_help(command);
    } else if (!status) {
        cmsenv *env = cmsenv_new();
        status = env ? run_command(env, &arguments) : complain_of_system("start", "cmsenv", ENOMEM);
        cmsenv_free(env);
    }
    free(arguments.list);
    return status;
}

static cmsenv_status dispatch(char **words) {
    if (!words[0]) {
        print_overview(stderr);
        return CMSENV_USAGE;
    }
    if (strcmp(words[0], "--version") == 0) {
        printf("cmsenv %s (engine: %s)\n", cmsenv_version(), cmsenv_engine());
        return CMSENV_OK;
    }
    bool wants_help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    const char *name = words[wants_help];
    if (!name) {
        print_overview(stdout);
        return CMSENV_OK;
    }
    for (Command command = 0; command < COMMAND_COUNT; command++)
        if (strcmp(name, command_names[command]) == 0)
            return run_subcommand(command, wants_help ? (char *[]){"--help", NULL} : words + 1);
    say("there is no command \"%s\"; there are:", name);
    for (Command command = 0; command < COMMAND_COUNT; command++)
        (void)fprintf(stderr, " %s%s", command_names[command],
                      command + 1 == COMMAND_COUNT ? "\n" : "");
    return CMSENV_USAGE;
}

/* A file that took the number of a closed standard stream would get that stream's output. The
 * stand-ins are open the wrong way, so that using one still fails. */
static bool occupy_standard_streams(void) {
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0 &&
            open("/dev/null", file == STDIN_FILENO ? O_WRONLY : O_RDONLY) != file)
            return false;
    return true;
}

int main(int count, char **words) {
    if (count < 1 || !occupy_standard_streams())
        return CMSENV_SYSTEM;
    /* A closed pipe and a file size limit are reported like any other failed write. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    cmsenv_status status = dispatch(words + 1);
    if (fflush(stdout) != 0 && !status)
        status = complain_of_system("write", "standard output", errno);
    return (int)status;
}
