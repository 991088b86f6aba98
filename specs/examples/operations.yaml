# yaml-language-server: $schema=../../schemas/operations.json
# A schema as a list of operations. "run" performs them in order; "plan" and "apply" take what they would build.
version: 1
operations:
  - type: CREATE_TABLE
    TABLE_DEF_P: { TABLE_NAME: rooms }
    FIELDS_A:
      - { COLUMN_NAME: number, COLUMN_TYPE: int, COLUMN_NNUL: true, COLUMN_PKEY: true }
      - { COLUMN_NAME: wing, COLUMN_TYPE: varchar, COLUMN_SIZE: 20, COLUMN_NNUL: true }

  # Values can also be given by path.
  - type: ADD_COLUMN
    /COLUMN_DEF_P/TABLE_NAME: rooms
    /COLUMN_DEF_P/COLUMN_NAME: beds
    /COLUMN_DEF_P/COLUMN_TYPE: int
    /COLUMN_DEF_P/COLUMN_DEFAULT: 2
