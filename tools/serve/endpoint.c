// SPDX-License-Identifier: GPL-2.0-or-later
#include "tools/serve/endpoint.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#define DEFAULT_HOST "127.0.0.1"
#define DEFAULT_PORT "4420" // the one that IANA has given to NVMe

static bool is_number(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

// Cuts `text` into its two halves. An IPv6 address has colons of its own, so one that a port
// follows is in brackets.
static bool halves_find(char *text, const char **host, const char **port)
{
    char *colon = strrchr(text, ':'), *bracket = strchr(text, ']');

    *host = text;
    *port = DEFAULT_PORT;
    if (*text == '[') {
        if (!bracket || (bracket[1] != '\0' && bracket[1] != ':'))
            return false;
        *host = text + 1;
        *port = bracket[1] ? bracket + 2 : DEFAULT_PORT;
        *bracket = '\0';
    } else if (is_number(text)) {
        *host = DEFAULT_HOST;
        *port = text;
    } else if (colon && colon == strchr(text, ':')) {
        *host = colon == text ? DEFAULT_HOST : text;
        *port = colon + 1;
        *colon = '\0';
    }
    if (strcasecmp(*host, "localhost") == 0)
        *host = DEFAULT_HOST;
    return true;
}

bool endpoint_parse(const char *text, union endpoint *endpoint, struct problem *problem)
{
    char copy[INET6_ADDRSTRLEN + 16];
    const char *host = "", *port = "";
    struct in_addr v4;
    struct in6_addr v6;

    bool ok = snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy &&
              halves_find(copy, &host, &port);
    bool is_v4 = ok && inet_pton(AF_INET, host, &v4) == 1;
    if (!ok || (!is_v4 && inet_pton(AF_INET6, host, &v6) != 1))
        return problem_set(
            problem, "'%s' is no IP address and port, such as 127.0.0.1:4420 or [::1]:4420", text);
    unsigned long number = is_number(port) ? strtoul(port, NULL, 10) : UINT16_MAX + 1;
    if (number > UINT16_MAX)
        return problem_set(problem, "'%s' is no port: give 1 to 65535, or 0 for any that is free",
                           port);
    *endpoint = is_v4 ? (union endpoint){.v4 = {AF_INET, htons((uint16_t)number), v4, {0}}}
                      : (union endpoint){.v6 = {AF_INET6, htons((uint16_t)number), 0, v6, 0}};
    return true;
}

bool endpoint_is_loopback(const union endpoint *endpoint)
{
    return endpoint->any.sa_family == AF_INET
               ? ntohl(endpoint->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET
               : IN6_IS_ADDR_LOOPBACK(&endpoint->v6.sin6_addr);
}

bool endpoint_is_wildcard(const union endpoint *endpoint)
{
    return endpoint->any.sa_family == AF_INET ? endpoint->v4.sin_addr.s_addr == INADDR_ANY
                                              : IN6_IS_ADDR_UNSPECIFIED(&endpoint->v6.sin6_addr);
}

static struct tcp_address describe(const union endpoint *endpoint)
{
    struct tcp_address text = {.is_ipv6 = endpoint->any.sa_family == AF_INET6};

    inet_ntop(endpoint->any.sa_family,
              text.is_ipv6 ? (const void *)&endpoint->v6.sin6_addr : &endpoint->v4.sin_addr,
              text.host, sizeof text.host);
    snprintf(text.port, sizeof text.port, "%u",
             ntohs(text.is_ipv6 ? endpoint->v6.sin6_port : endpoint->v4.sin_port));
    return text;
}

// SO_REUSEADDR lets a drive come back at once on the port that it has just left.
int endpoint_bind(const union endpoint *endpoint, struct problem *problem)
{
    struct tcp_address text = describe(endpoint);
    int bound = socket(endpoint->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const int on = 1;

    if (bound >= 0 && setsockopt(bound, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        (!text.is_ipv6 || setsockopt(bound, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on) == 0) &&
        bind(bound, &endpoint->any, text.is_ipv6 ? sizeof endpoint->v6 : sizeof endpoint->v4) == 0)
        return bound;
    problem_set(problem, "cannot listen on port %s of %s: %s%s", text.port, text.host,
                strerror(errno),
                errno == EADDRINUSE || errno == EACCES ? "; give --listen another port" : "");
    if (bound >= 0)
        close(bound);
    return -1;
}

struct tcp_address endpoint_of_socket(int socket)
{
    union endpoint endpoint = {.v4.sin_family = AF_INET};

    getsockname(socket, &endpoint.any, &(socklen_t){sizeof endpoint});
    return describe(&endpoint);
}
