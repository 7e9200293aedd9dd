#include "arguments.h"

const char *const command_names[COMMAND_COUNT] = {
#include "command_names.h"
};

const OptionSpec option_specs[] = {
#include "command_options.h"
    {0}};

/* name ends at an equals sign, if it has one. */
static const OptionSpec *find_option(Command command, const char *name) {
    size_t size = strcspn(name, "=");
    for (const OptionSpec *spec = option_specs; spec->name; spec++)
        if ((spec->commands >> command & 1) && strncmp(spec->name, name, size) == 0 &&
            !spec->name[size])
            return spec;
    return NULL;
}

/* Returns what stands here for an option of age or gpg, or NULL. */
static const char *option_for_foreign(Command command, const char *name, size_t size) {
    static const char *const rows[][2] = {{"armor", "format=pem"}, {"a", "format=pem"},
                                          {"recipient", "to"},     {"r", "to"},
                                          {"identity", "key"},     {"i", "key"}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (strncmp(rows[i][0], name, size) == 0 && !rows[i][0][size] &&
            find_option(command, rows[i][1]))
            return rows[i][1];
    return NULL;
}

static cmsenv_status complain_of_option(Command command, const char *word) {
    const char *name = word + strspn(word, "-"), *own = command_names[command];
    Guess guess = {name, strcspn(name, "=")};
    guess.best = option_for_foreign(command, name, guess.size);
    for (const OptionSpec *spec = option_specs; spec->name; spec++)
        if (spec->commands >> command & 1)
            guess_consider(&guess, spec->name);
    /* What follows an equals sign may be a secret. */
    int size = (int)strcspn(word, "=");
    if (!guess.best)
        return COMPLAIN(CMSENV_USAGE, "%s has no option %.*s; `cmsenv %s --help-all` lists them",
                        own, size, word, own);
    size_t end = strcspn(guess.best, "=");
    return COMPLAIN(CMSENV_USAGE, "%s has no option %.*s; did you mean --%.*s%s%s?", own, size,
                    word, (int)end, guess.best, guess.best[end] ? " " : "",
                    guess.best + end + (guess.best[end] != '\0'));
}

static cmsenv_status take_option(Arguments *arguments, char ***words) {
    const char *word = **words;
    const char *name = strcmp(word, "-o") == 0 ? "output" : word + 2;
    const OptionSpec *spec =
        word[1] == '-' || name != word + 2 ? find_option(arguments->command, name) : NULL;
    if (!spec)
        return complain_of_option(arguments->command, word);
    const char *equals = strchr(name, '='), *value = equals ? equals + 1 : "yes";
    if (!spec->placeholder && equals)
        return COMPLAIN(CMSENV_USAGE, "--%s takes no value", spec->name);
    if (spec->placeholder && !equals)
        value = *++*words;
    if (!value)
        return COMPLAIN(CMSENV_USAGE, "%s needs a value: %s", word, spec->placeholder);
    if (spec->is_once && argument_value(arguments, spec->action))
        return COMPLAIN(CMSENV_USAGE, "--%s is given twice", spec->name);
    arguments->list[arguments->count++] = (Argument){.spec = spec, .value = value};
    return CMSENV_OK;
}

static bool is_named_like_pkcs12(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending && (strcasecmp(ending, ".p12") == 0 || strcasecmp(ending, ".pfx") == 0);
}

static bool is_qualified_by(const Arguments *arguments, const Argument *argument, Action action) {
    Action own = argument->spec->action;
    if (action == DO_KEK_ID)
        return own == DO_ADD_KEK || own == DO_USE_KEK;
    /* Few certificates need a passphrase, so they do not take one that may be meant for a key. */
    if (action == DO_KEY_PASS && (own == DO_ADD_CERTIFICATE || own == DO_KEEP_CERTIFICATES))
        return is_named_like_pkcs12(argument->value) || names_token(argument->value) ||
               !argument_value(arguments, DO_USE_KEY);
    return own == DO_USE_KEY || (action == DO_KEY_PASS && is_kek_in_token(argument));
}

/* A qualifier belongs to the nearest key before it or, if there is none, to the first after it. */
static cmsenv_status attach_qualifier(Arguments *arguments, size_t at) {
    const Argument *given = &arguments->list[at];
    Action action = given->spec->action;
    Argument *owner = NULL;
    for (size_t i = at; !owner && i-- > 0;)
        if (is_qualified_by(arguments, &arguments->list[i], action))
            owner = &arguments->list[i];
    for (size_t i = at; !owner && i < arguments->count; i++)
        if (is_qualified_by(arguments, &arguments->list[i], action))
            owner = &arguments->list[i];
    if (!owner || qualifier(owner, action))
        return COMPLAIN(CMSENV_USAGE, "each --%s needs a %s of its own before it",
                        given->spec->name,
                        action == DO_KEK_ID ? "--kek" : "--key, or PKCS #12 file or token,");
    owner->qualifiers[action - DO_KEK_ID] = given;
    return CMSENV_OK;
}

static cmsenv_status take_operand(Arguments *arguments, const char *word, bool follows_to) {
    if (arguments->operand_follows_to ||
        (follows_to && (arguments->operand || !reads_input(arguments->command))))
        return COMPLAIN(CMSENV_USAGE,
                        "too many operands; each certificate needs a --to of its own, or "
                        "give --to their folder");
    arguments->inputs[arguments->input_count++] = word;
    if (arguments->operand && takes_many_inputs(arguments->command))
        return CMSENV_OK;
    if (arguments->operand || !reads_input(arguments->command))
        return COMPLAIN(CMSENV_USAGE, "too many operands; `cmsenv %s --help` shows what it takes",
                        command_names[arguments->command]);
    arguments->operand = word;
    arguments->operand_follows_to = follows_to;
    return CMSENV_OK;
}

/* A shell splits a password that has spaces and no quotes. Its later words must not be shown as the
 * names of missing files. */
static const char *unless_part_of_secret(const char *word, const Argument *last) {
    struct stat status;
    bool follows_secret =
        last && takes_source(last) &&
        (starts_with(last->value, "pass:") ||
         (starts_with(last->value, "hex:") && !word[strspn(word, "0123456789abcdefABCDEF")]));
    if (!follows_secret || strcmp(word, "-") == 0 || lstat(word, &status) == 0)
        return word;
    return "(a word after the password; if that has spaces, put it in quotes)";
}

/* A recipient's option is new after each recipient. Headers, keys and the like add up. */
static void note_if_repeated(const Arguments *arguments, const Argument *argument) {
    const OptionSpec *spec = argument->spec;
    bool is_setting =
        (spec->action == DO_SET && !spec->adds_up) || spec->action == DO_SET_RECIPIENT;
    bool is_list = spec->action == DO_REMOVE || spec->action == DO_REMOVE_TO ||
                   spec->action == DO_ADD_CERTIFICATE || spec->action == DO_USE_KEY;
    for (const Argument *later = argument + 1;
         (is_setting || is_list) && later < arguments->list + arguments->count; later++) {
        if (spec->action == DO_SET_RECIPIENT && adds_recipient(later->spec->action))
            return;
        if (later->spec == spec && (is_setting || strcmp(later->value, argument->value) == 0)) {
            say("note: --%s is given twice%s", spec->name,
                is_list ? " with the same value" : ", and only the last counts");
            return;
        }
    }
}

cmsenv_status arguments_parse(Arguments *arguments, Command command, char **words) {
    size_t most = 0;
    while (words[most])
        most++;
    *arguments = (Arguments){.command = command,
                             .inputs = calloc(most + 1, sizeof(char *)),
                             .list = calloc(most + 1, sizeof(Argument))};
    if (!arguments->list || !arguments->inputs)
        return COMPLAIN(CMSENV_SYSTEM, "out of memory");
    cmsenv_status status = CMSENV_OK;
    bool follows_to = false;
    for (bool options_ended = false; !status && !arguments->wants_help && *words; words++) {
        const char *word = *words;
        if (command == CONFORM && (options_ended || word[0] != '-')) {
            arguments->rest = words;
            break;
        }
        size_t count = arguments->count;
        if (options_ended || word[0] != '-' || word[1] == '\0')
            status = take_operand(arguments,
                                  unless_part_of_secret(word, count && !options_ended
                                                                  ? &arguments->list[count - 1]
                                                                  : NULL),
                                  follows_to);
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
            arguments->wants_help = SHORT_HELP;
        else if (strcmp(word, "--help-all") == 0)
            arguments->wants_help = WHOLE_HELP;
        else
            status = take_option(arguments, &words);
        follows_to =
            arguments->count > count && strcmp(arguments->list[count].spec->name, "to") == 0;
    }
    for (size_t i = 0; !status && !arguments->wants_help && i < arguments->count; i++)
        if (arguments->list[i].spec->action >= DO_KEK_ID)
            status = attach_qualifier(arguments, i);
    for (size_t i = 0; !status && !arguments->wants_help && i < arguments->count; i++)
        note_if_repeated(arguments, &arguments->list[i]);
    return status;
}

const char *argument_value(const Arguments *arguments, Action action) {
    for (size_t i = arguments->count; i-- > 0;)
        if (arguments->list[i].spec->action == action)
            return arguments->list[i].value;
    return NULL;
}

const Argument *argument_named(const Arguments *arguments, const char *name) {
    for (size_t i = arguments->count; i-- > 0;)
        if (strcmp(arguments->list[i].spec->name, name) == 0)
            return &arguments->list[i];
    return NULL;
}

cmsenv_status parse_count(uint64_t *count, const char *option, const char *text) {
    char *end;
    errno = 0;
    *count = strtoull(text, &end, 10);
    if (text[0] < '0' || text[0] > '9' || *end || errno)
        return COMPLAIN(CMSENV_USAGE, "--%s takes a whole number, not \"%s\"", option, text);
    return CMSENV_OK;
}

cmsenv_status parse_count_within(uint64_t *count, const char *option, const char *text,
                                 uint64_t most) {
    if (parse_count(count, option, text))
        return CMSENV_USAGE;
    return *count && *count <= most
               ? CMSENV_OK
               : COMPLAIN(CMSENV_USAGE, "--%s takes a number from 1 to %" PRIu64, option, most);
}
