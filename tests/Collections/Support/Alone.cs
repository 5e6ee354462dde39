namespace Stm.Collections.Tests;

/// <summary>Tests that measure memory, force collections or listen to the whole process.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public sealed class Alone;
