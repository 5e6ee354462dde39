namespace Stm.Bench;

/// <summary>Keeps a contended object off the cache lines of the harness's own fields.</summary>
internal static class Padding
{
    // The collector keeps live objects in the order of their allocation, so the pads have to stay alive.
    private static readonly List<byte[]> Pads = new(capacity: 64);

    public static T Around<T>(Func<T> create)
    {
        Pads.Add(new byte[128]);
        var padded = create();
        Pads.Add(new byte[128]);
        return padded;
    }
}
