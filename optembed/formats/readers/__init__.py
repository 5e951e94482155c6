"""One file format a module. `formats.detection` lists them and says what each provides."""
