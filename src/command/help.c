/* The texts of --help and --version. Functions return 0 or the errno value of a failed write. */
#include "command.h"

typedef struct {
    const char *synopsis, *summary, *example;
} CommandHelp;

static const CommandHelp helps[COMMAND_COUNT] = {
#include "command_helps.h"
};

static void print_commands(int file, const char *title, unsigned commands) {
    print_to(file, "\n%s:\n", title);
    for (Command command = 0; command < COMMAND_COUNT; command++)
        if (commands >> command & 1)
            print_to(file, "  %-10s %s\n", command_names[command], helps[command].summary);
}

int print_overview(int file) {
    const unsigned for_users = 1 << ENCRYPT | 1 << DECRYPT | 1 << PEEL | 1 << INSPECT | 1 << LINT |
                               1 << REWRAP | 1 << REENCRYPT;
    print_to(file,
             "Usage: cmsenv COMMAND [OPTION]...\nEncrypts and opens .p7m files and S/MIME mail.\n");
    print_commands(file, "Commands", for_users);
    print_commands(file, "Commands for implementers", ~for_users);
    return print_to(
        file,
        "\n`cmsenv COMMAND --help` lists a command's options, and `cmsenv --version` the version.\n"
        "Exit status: 0 done, 1 wrong credential or changed content, 2 usage, 3 malformed,\n"
        "4 unsupported, 5 over a limit, 6 input, output or memory.\n\n"
        "Example:\n  cmsenv encrypt report.pdf -o report.p7m\n");
}

int print_command_help(Command command, bool shows_all) {
    const CommandHelp *help = &helps[command];
    bool takes_secrets = false, takes_recipients = false;
    print_to(STDOUT_FILENO, "Usage: cmsenv %s %s%s\nUse it to %s.\n\nOptions:\n",
             command_names[command], help->synopsis, command == CONFORM ? "" : " [OPTION]...",
             help->summary);
    for (const OptionSpec *spec = option_specs; spec->name; spec++) {
        if (!((shows_all ? spec->commands : spec->common) >> command & 1))
            continue;
        print_to(STDOUT_FILENO, "  --%s %-*s %s\n", spec->name, 23 - (int)strlen(spec->name),
                 spec->placeholder ? spec->placeholder : "", spec->help);
        takes_secrets |= spec->action == DO_ADD_PASSWORD || spec->action == DO_USE_PASSWORD;
        takes_recipients |= spec->action == DO_ADD_PASSWORD;
    }
    if (!shows_all)
        print_to(STDOUT_FILENO, "  --%-24s %s\n", "help-all", "show the other options too");
    if (takes_secrets)
        print_to(
            STDOUT_FILENO,
            "\nSRC is ask, pass:TEXT, env:VAR, file:PATH, fd:N, stdin or hex:BYTES. Put hex: or "
            "raw: before a\nSRC to say how its bytes are written, as in hex:file:kek.txt. %s\n",
            takes_recipients || opens_messages(command)
                ? "With no recipient or credential,\na password is asked for on the terminal."
                : "With a credential,\nthis also looks at what is encrypted.");
    if (command == CONFORM)
        print_to(STDOUT_FILENO, "\nA decoder takes the file {message} or {recipient}; and "
                                "{password}, the file {key}, or {kek} and\n"
                                "{kek_id} in hex. It prints the plaintext, or the CEK in hex, or "
                                "writes the file {output}.\n"
                                "A writer takes {password} or the file {cert}; and {cek} in hex or "
                                "the file {plaintext}.\n");
    if (takes_recipients && shows_all)
        print_to(STDOUT_FILENO, "A recipient's option applies to the recipients just before it; "
                                "before all of them, to all.\n");
    return print_to(STDOUT_FILENO, "\nExample:\n  %s\n", help->example);
}

int print_version(void) {
    return print_to(STDOUT_FILENO, "cmsenv %s (engine: %s)\n%s", cmsenv_version(), cmsenv_engine(),
                    cmsenv_libraries());
}
