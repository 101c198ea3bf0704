// SPDX-License-Identifier: GPL-2.0-or-later
#include "ftl/mapping/mapper.h"

const struct mapper_kind *mapper_kind_of(const struct settings *settings)
{
    static const struct mapper_kind *const kinds[] = {
        [MAPPING_PAGE] = &page_mapper,
        [MAPPING_DFTL] = &dftl_mapper,
        [MAPPING_HYBRID] = &hybrid_mapper,
    };
    return settings->zoned ? &zoned_mapper : kinds[settings->mapping];
}
