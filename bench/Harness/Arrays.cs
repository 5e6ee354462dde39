namespace Stm.Bench;

internal static class Arrays
{
    public static T[] Of<T>(int count, Func<T> create) => [.. Enumerable.Range(0, count).Select(_ => create())];
}
