// SPDX-License-Identifier: GPL-2.0-or-later
#include "hostif/tcp/pdu.h"

#include <isa-l/crc.h>

#include "common/arithmetic.h"

__le32 pdu_digest(const void *bytes, uint32_t count)
{
    return htole32(~crc32_iscsi((unsigned char *)bytes, (int)count, UINT32_MAX));
}

uint32_t pdu_put_header(uint8_t *to, struct pdu_common *header, size_t header_bytes,
                        uint32_t data_bytes, struct pdu_terms terms)
{
    bool has_header_digest = terms.digests & PDU_HAS_HEADER_DIGEST;
    bool has_data_digest = data_bytes > 0 && (terms.digests & PDU_HAS_DATA_DIGEST);
    uint32_t end = (uint32_t)header_bytes + has_header_digest * PDU_DIGEST_BYTES;
    uint32_t padded_end =
        data_bytes > 0 ? (uint32_t)divide_up(end, terms.alignment_bytes) * terms.alignment_bytes
                       : end;

    header->flags |=
        has_header_digest * PDU_HAS_HEADER_DIGEST | has_data_digest * PDU_HAS_DATA_DIGEST;
    header->header_bytes = (uint8_t)header_bytes;
    header->data_offset = data_bytes > 0 ? (uint8_t)padded_end : 0;
    header->total_bytes = htole32(padded_end + data_bytes + has_data_digest * PDU_DIGEST_BYTES);
    memcpy(to, header, header_bytes);
    if (has_header_digest)
        memcpy(to + header_bytes, &(__le32){pdu_digest(to, (uint32_t)header_bytes)},
               PDU_DIGEST_BYTES);
    memset(to + end, 0, padded_end - end);
    return padded_end;
}
