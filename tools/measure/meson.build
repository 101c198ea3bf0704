tool_sources += files('fio.c', 'measure.c', 'nand_writes.c', 'procedure.c')
tool_commands += 'measure'
