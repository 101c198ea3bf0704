// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/policy/choice.h"

#include "common/plugin.h"
#include "common/suggest.h"
#include "ftl/policy/table.h"

#include <stdio.h>

bool policy_adopt_plugin(struct settings_source *source, struct problem *problem)
{
    struct settings *given = &source->values;
    const struct ssdlab_policy *policy =
        *given->plugin ? plugin_load(given->plugin, problem) : NULL;
    given->plugin_policy = policy;
    if (!policy)
        return !*given->plugin;
    if (policy_is_built_in(policy->name))
        return problem_set(problem,
                           "plugin: '%s' is the name of a built-in policy; give yours another",
                           policy->name);
    for (unsigned role = 0; role < POLICY_ROLES; role++) {
        const char *setting = policy_role_settings[role];
        bool is_given = settings_source_layer(source, setting) == LAYER_OPTION &&
                        strcmp(policy_name_in_role(given, role), "auto") != 0;
        if (!policy_has_role(policy, role))
            continue;
        // If the user chose another placement, the plug-in takes no role at all: a placement's
        // victim policy and scheduler work only with that placement.
        if (is_given && role == ROLE_PLACEMENT && strcmp(given->placement, policy->name) != 0)
            break;
        if (!is_given && !settings_source_set(source, LAYER_OPTION, setting, policy->name, problem))
            return false;
    }
    return true;
}

// Reports that a role's policy does not exist, and returns false. `is_saved` means that the name
// came from a state file. Otherwise it is probably mistyped, so the message lists the choices.
static bool name_refuse(const struct settings *settings, enum policy_role role, bool is_saved,
                        struct problem *problem)
{
    const char *setting = policy_role_settings[role], *name = policy_name_in_role(settings, role);
    if (is_saved)
        return problem_set(problem,
                           "%s: '%s' is not built in. If the drive was saved with a plug-in, give "
                           "it again with plugin=FILE.so%s",
                           setting, name, role == ROLE_PLACEMENT ? "" : ", or name another policy");
    struct suggestion suggestion = {.typed = name};
    char names[512] = "";
    const struct ssdlab_policy *each;
    for (size_t i = 0; (each = policy_listed(role, i)) != NULL; i++) {
        if (!policy_is_built_in(each->name) && each != settings->plugin_policy)
            continue;
        suggestion_offer(&suggestion, each->name);
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i ? ", " : "",
                 each->name);
    }
    return suggestion_refuse(&suggestion, setting, names, problem);
}

bool policy_resolve_choices(struct settings *settings, const struct settings *saved,
                            struct problem *problem)
{
    const struct ssdlab_policy *placement = policy_in_role(settings, ROLE_PLACEMENT);
    if (placement && strcmp(settings->gc, "auto") == 0)
        snprintf(settings->gc, sizeof settings->gc, "%s",
                 policy_has_role(placement, ROLE_VICTIMS) ? placement->name : "greedy");
    for (unsigned role = 0; role < POLICY_ROLES; role++) {
        const struct ssdlab_policy *policy = policy_in_role(settings, role);
        const char *saved_name = policy_name_in_role(saved, role);
        if (!policy)
            return name_refuse(
                settings, role,
                *saved_name && !strcmp(saved_name, policy_name_in_role(settings, role)), problem);
        if (policy_has_role(policy, ROLE_PLACEMENT) && policy != placement)
            return problem_set(problem, "%s: %s works only with placement=%s",
                               policy_role_settings[role], policy->name, policy->name);
    }
    return plugin_values_resolve(settings, saved->plugin_settings, problem);
}
