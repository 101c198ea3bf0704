// SPDX-License-Identifier: GPL-2.0-or-later
// Where a drive is served: an IP address and a port.
#pragma once

#include <netinet/in.h>

#include "common/problem.h"
#include "hostif/tcp/connection.h"

union endpoint {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

// Reads ADDRESS:PORT, [IPV6-ADDRESS]:PORT, or either half alone. No name but "localhost" is taken,
// so nothing is looked up, and the address that is judged is the one that is used.
bool endpoint_parse(const char *text, union endpoint *endpoint, struct problem *problem);

// Whether only this machine can reach it; and whether it stands for all of the machine's addresses.
bool endpoint_is_loopback(const union endpoint *endpoint);
bool endpoint_is_wildcard(const union endpoint *endpoint);

// Returns a socket that has the address and does not listen yet, or -1 with a problem.
int endpoint_bind(const union endpoint *endpoint, struct problem *problem);

// A socket's own address, as text.
struct tcp_address endpoint_of_socket(int socket);
