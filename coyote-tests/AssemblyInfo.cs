// An exploration resets the engine's statics, so nothing else may use the engine meanwhile.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
