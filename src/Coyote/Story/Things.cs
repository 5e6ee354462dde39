namespace Stm.Coyote;

/// <summary>A variable or a collection, as the user knows it.</summary>
/// <param name="Target">Null for what the library made and no collection owns.</param>
/// <param name="Number">What stands for it in a <see cref="Footprint"/>.</param>
/// <param name="Place">Where it was made.</param>
/// <param name="StoredIn">The field or local that it was first put in.</param>
internal sealed record Thing(object? Target, int Number, string? Place, string? StoredIn)
{
    public bool Equals(Thing? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Number;
}

/// <summary>Maps each variable to itself, or to the collection that it is a part of.</summary>
/// <remarks>It knows nothing of any collection's insides. A variable is a part if the library made it during a call to the collection.</remarks>
internal sealed class Things
{
    private static readonly Thing s_unowned = new(null, Footprint.Outsiders, null, null);

    // Set from when the user's code says new until the library reports the object.
    [ThreadStatic]
    private static (string Place, string? StoredIn)? t_making;

    private readonly Dictionary<object, Thing> _things = new(ReferenceEqualityComparer.Instance);

    public IEnumerable<Thing> All => _things.Values.Distinct();

    public static void Expect((string Place, string? StoredIn)? making) => t_making = making;

    public void Add(object made, CallSite? call)
    {
        var (making, inside) = (t_making, CollectionCall.Innermost);
        t_making = null;
        _things.TryAdd(
            made,
            making is var (place, storedIn) ? new(made, _things.Count, place, storedIn)
            : made is TVar || inside is { IsMaking: true } ? inside?.Thing ?? s_unowned
            : new(made, _things.Count, call?.Place, null));
    }

    public Thing Of(object target)
    {
        if (!_things.TryGetValue(target, out var thing))
        {
            // It was made before the schedule.
            _things[target] = thing = target is TVar && CollectionCall.Innermost is not null ? s_unowned : new(target, Footprint.Outsiders, null, null);
        }

        return thing;
    }
}
