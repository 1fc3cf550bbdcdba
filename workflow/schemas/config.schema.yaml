$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The config of the ripadm workflow. An `error` entry replaces the validator's message. The key
  `problem` and the problems' parameters are added from benchmark/experiments/catalogue.py, and the
  values of `stop` from stopping/__init__.py.
type: object
additionalProperties: false
required: [experiments]
properties:
  format_version: {const: 1, default: 1}
  data_source: {enum: [auto, uci, offline], default: auto}
  data_dir: {type: string, minLength: 1, default: data/raw}
  download_timeout: {type: number, exclusiveMinimum: 0, default: 30}
  repeats: {type: integer, minimum: 1, default: 5}
  settings:
    type: object
    default: {}
    additionalProperties: false
    properties: &settings
      rho: &positives
        type: [number, array]
        exclusiveMinimum: 0
        minItems: 1
        items: &positive {type: number, exclusiveMinimum: 0}
      penalty:
        anyOf:
          - &penalty {anyOf: [*positive, {const: auto}]}
          - {type: array, minItems: 1, items: *penalty}
        error: must be a positive number or auto, or a list of these
      stop: {}
      inner:
        anyOf: [&inner {enum: [tuned, cvxpy]}, {type: array, minItems: 1, items: *inner}]
        error: must be tuned or cvxpy, or a list of these
      distance: {type: [string, array], minItems: 1, items: {type: string}}
      relaxation: *positives
      tol: *positives
      max_iterations: &count {type: integer, minimum: 1}
      time_limit: *positive
      start:
        anyOf: [&start {enum: [default, zero]}, {type: array, minItems: 1, items: *start}]
        error: must be default or zero, or a list of these
  datasets:
    type: object
    default: {}
    propertyNames: {pattern: '^[^\x00-\x1f]{1,60}\Z', error: a name is one line of 1 to 60 characters}
    additionalProperties:
      type: object
      additionalProperties: false
      minProperties: 1
      if: {required: [file]}
      then: {not: {required: [uci_id]}, error: give either file or uci_id}
      else: {required: [uci_id], error: give either file or uci_id}
      dependentSchemas:
        encoding: {required: [file], error: only a file takes an encoding. Remove the key}
      properties:
        file: {type: string, minLength: 1}
        uci_id: *count
        label: &column {type: [string, integer]}
        positive: {type: [string, number], error: 'must be text or a number; put quotes around yes or true'}
        ignore: {type: array, items: *column}
        decimal: {enum: [point, comma]}
        encoding: {type: string, error: 'must be a name, such as gbk or cp1251'}
        scale: {enum: [none, unit, symmetric, standard]}
  methods:
    type: object
    default: {}
    propertyNames: &own_name
      pattern: '^[A-Za-z][A-Za-z0-9_-]{0,39}\Z'
      error: a name is a letter and then up to 39 letters, digits, - or _
    additionalProperties: &own_entry
      type: [string, object]
      minLength: 1
      additionalProperties: false
      required: [file]
      properties:
        file: &own_file {type: string, minLength: 1}
        parameters: {type: object}
        iterative: {type: boolean}
  problems:
    type: object
    default: {}
    propertyNames: *own_name
    additionalProperties:
      <<: *own_entry
      properties: {file: *own_file, parameters: {type: object}}
  distances:
    type: object
    default: {}
    propertyNames: *own_name
    additionalProperties: *own_file
  extra_methods: {type: [array, "null"], items: {type: string}}
  experiments:
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [name, problem, instances, methods]
      properties:
        name:
          type: string
          pattern: '^[a-z][a-z0-9_]{0,59}\Z'
          error: a name is a lower-case letter and then letters, digits or _
        title: {type: string}
        allow_unconverged: {type: boolean}
        tune_by: {enum: [iterations, time]}
        metrics: *own_file
        grid:
          type: object
          additionalProperties: # a method's entry; those of the problems are added to this
            type: object
            properties: *settings
            propertyNames:
              pattern: '^[^\W\d]\w{0,39}\Z'
              error: a parameter's name must be one that Python allows, of up to 40 letters
            additionalProperties:
              type: [number, string, boolean, "null", array]
              minItems: 1
              items:
                type: [number, string, boolean, "null"]
                error: must be a number or a word. Give any other value under the file's `parameters`
              error: must be a list of numbers or words, such as [0.1, 0.3]
        reading:
          type: object
          minProperties: 1
          additionalProperties: false
          properties: {rho: *positive, penalty: *positive}
        <<: &block
          <<: *settings
          instances: {type: array, minItems: 1, items: {type: [string, integer]}}
          methods: {type: array, minItems: 1, items: {type: string}}
          seeds:
            type: array
            minItems: 1
            items: &seed {type: integer, minimum: 0, maximum: 4294967295}
  cvx:
    type: [object, "null"]
    additionalProperties: false
    required: [folder]
    properties:
      folder: {type: string, minLength: 1}
      program: {type: string, minLength: 1}
  cvx_runs:
    type: array
    items:
      type: object
      additionalProperties: false
      required: [problem, instances, methods]
      properties:
        problem: {enum: [lasso, lasso-cost, twsvm]}
        instances: {type: array, minItems: 1, items: {type: string}}
        methods:
          type: array
          minItems: 1
          items: {enum: [ripadm, adm, pmm, ripadm-kl, adm-formula, adm-formula-prox]}
        rho: *positives
        time_limit: *positive
  original:
    type: object
    default: {}
    additionalProperties: false
    properties: {kl_time_limit: *positive}
  studies:
    type: object
    default: {}
    additionalProperties: false
    properties:
      stopping:
        type: [object, "null"]
        additionalProperties: false
        properties: {tol: *positive, max_iterations: *count, time_limit: *positive}
      offsets:
        type: [object, "null"]
        additionalProperties: false
        properties: {}
      seeds: &blocks
        type: [array, "null"]
        items:
          type: object
          additionalProperties: false
          required: [problem, instances, methods]
          properties: *block
      start: *blocks
      rho: *blocks
      penalty: *blocks
      confound: *blocks
      methods: *blocks
      agents:
        type: [object, "null"]
        additionalProperties: false
        required: [goods, seeds]
        properties:
          goods: {type: array, minItems: 1, items: {type: integer, minimum: 1, maximum: 100000}}
          seeds: *count
      accuracy:
        type: [object, "null"]
        additionalProperties: false
        required: [datasets, folds]
        properties:
          datasets: {type: array, minItems: 1, items: {type: string}}
          folds: {type: integer, minimum: 2}
      real_data:
        type: [object, "null"]
        additionalProperties: false
        required: [time_limit, regressions]
        properties: {time_limit: *positive, regressions: *count}
      economies:
        type: [object, "null"]
        additionalProperties: false
        required: [sizes, seed]
        properties:
          sizes:
            type: array
            items:
              type: string
              pattern: '^[1-9][0-9]{0,2}x[1-9][0-9]{0,3}\Z'
              error: write goods x agents, as in 10x5, with fewer than 1000 goods
          seed: *seed
