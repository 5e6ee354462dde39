namespace Stm.Coyote.Tests;

/// <summary>The random choices that the generators make.</summary>
internal static class Draws
{
    public static T Pick<T>(this Random random, T[] choices) => choices[random.Next(choices.Length)];

    public static T[] Some<T>(this Random random, int least, int most, Func<T> make) =>
        [.. Enumerable.Range(0, random.Next(least, most + 1)).Select(_ => make())];
}
