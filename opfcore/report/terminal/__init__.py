"""What each command prints, as facts, tables and sentences. `cli.output` lays them out."""
