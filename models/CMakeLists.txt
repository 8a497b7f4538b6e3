add_subdirectory(text)
add_subdirectory(noc)
add_subdirectory(synthetic)
add_subdirectory(examples)
