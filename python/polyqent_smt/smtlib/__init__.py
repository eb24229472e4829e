"""SMT-LIB, written and read.

Each library's trees are translated to a `Script`, in which a symbol is a `Name` and not yet text.
Only the printer spells names, so no translation can make one capture another.
"""
