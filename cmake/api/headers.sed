# Prepares a header for Doxygen.

# The opening comment describes the file. Dropping the pragma keeps the later lines' numbers.
1i /// @file
1,/^#pragma once$/ s|^// |/// |
/^#pragma once$/d

# The name of a standard header, as in "<random>", is not an HTML tag.
s|^( *///.* )<([a-z_]+)>|\1\\<\2\\>|
