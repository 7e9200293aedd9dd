/* Prepares the process, and picks the subcommand. */
#include "command.h"

static cmsenv_status check_printed(int failure) {
    return failure ? complain_of_system("write", "standard output", failure) : CMSENV_OK;
}

static cmsenv_status run_subcommand(const char *program, Command command, char **words) {
    Arguments arguments;
    cmsenv_status status = arguments_parse(&arguments, command, words);
    arguments.program = program;
    if (!status && arguments.wants_help) {
        status = check_printed(print_command_help(command, arguments.wants_help == WHOLE_HELP));
    } else if (!status) {
        cmsenv *env = cmsenv_new();
        status = env ? run_command(env, &arguments) : complain_of_system("start", "cmsenv", ENOMEM);
        cmsenv_free(env);
    }
    free(arguments.list);
    free(arguments.inputs);
    return status;
}

static cmsenv_status dispatch(const char *program, char **words) {
    if (!words[0]) {
        print_overview(STDERR_FILENO);
        return CMSENV_USAGE;
    }
    if (strcmp(words[0], "--version") == 0)
        return check_printed(print_version());
    bool wants_help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    const char *name = words[wants_help];
    if (!name)
        return check_printed(print_overview(STDOUT_FILENO));
    for (Command command = 0; command < COMMAND_COUNT; command++)
        if (strcmp(name, command_names[command]) == 0)
            return run_subcommand(program, command,
                                  wants_help ? (char *[]){"--help", NULL} : words + 1);
    Guess guess = {name + strspn(name, "-"), strlen(name + strspn(name, "-"))};
    for (Command command = 0; command < COMMAND_COUNT; command++)
        guess_consider(&guess, command_names[command]);
    if (guess.best)
        return COMPLAIN(CMSENV_USAGE, "there is no command \"%s\"; did you mean %s?", name,
                        guess.best);
    return COMPLAIN(CMSENV_USAGE, "there is no command \"%s\"; `cmsenv --help` lists them", name);
}

/* A file that took the number of a closed standard stream would get that stream's output. The
 * stand-ins cannot be read or written, even through a name such as /dev/stdin. */
static bool occupy_standard_streams(void) {
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0 && open_placeholder() != file)
            return false;
    return true;
}

int main(int count, char **words) {
    if (count < 1 || !occupy_standard_streams())
        return CMSENV_SYSTEM;
    hide_secrets_of(words);
    /* A closed pipe and a file size limit are reported like any other failed write. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    return (int)dispatch(words[0], words + 1);
}
