namespace Stm.Coyote;

internal enum AccessKind
{
    Read,
    Write,
    Add,
}

/// <summary>One touch of a variable with its value, or of a collection with the call that did it, if that is known.</summary>
internal sealed record Access(Thing Thing, AccessKind Kind, object? Value = null, CollectionCall? Call = null)
{
    public bool IsUndone { get; set; }
}

/// <summary>What one run of a transaction's body has touched.</summary>
internal sealed class Attempt
{
    // Where the open branch of each scope starts.
    private readonly Dictionary<long, int> _branches = [];

    // The first write to each that has not been undone.
    private readonly Dictionary<Thing, Access> _writes = [];

    [field: ThreadStatic]
    public static Attempt? Current { get; set; }

    public List<Access> Accesses { get; } = [];

    public void Add(Access access)
    {
        // A read that follows a write finds the transaction's own value, which says nothing new.
        if (access.Kind == AccessKind.Write)
        {
            _writes[access.Thing] = _writes.GetValueOrDefault(access.Thing) is { IsUndone: false } earlier ? earlier : access;
        }
        else if (access is { Kind: AccessKind.Read, Thing.Target: TVar } && _writes.GetValueOrDefault(access.Thing) is { IsUndone: false })
        {
            return;
        }

        Accesses.Add(access);
    }

    public void BeginBranch(long outerScope) => _branches[outerScope] = Accesses.Count;

    public void EndBranch(long outerScope, bool isDiscarded)
    {
        if (_branches.Remove(outerScope, out var start) && isDiscarded)
        {
            Undo(start);
        }
    }

    public void Undo(int start = 0) => Accesses[start..].ForEach(access => access.IsUndone = access.Kind != AccessKind.Read);
}
