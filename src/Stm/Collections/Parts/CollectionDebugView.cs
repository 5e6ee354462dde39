using System.Collections;
using System.Diagnostics;

namespace Stm;

/// <summary>What the debugger shows of a collection.</summary>
internal interface IInspectable
{
    string? Name { get; }

    /// <summary>Read with no transaction, since the debugger may have stopped inside one. It is exact while no commit runs.</summary>
    IEnumerable CommittedItems { get; }
}

/// <summary>Shows a collection as its committed items instead of as its variables.</summary>
internal sealed class CollectionDebugView(IInspectable collection)
{
    public string? Name => collection.Name;

    [DebuggerBrowsable(DebuggerBrowsableState.RootHidden)]
    public object?[] Items => [.. collection.CommittedItems];
}
