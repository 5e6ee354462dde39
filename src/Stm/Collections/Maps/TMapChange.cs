namespace Stm;

/// <summary>One committed change to a <see cref="TMap{TKey, TValue}"/>.</summary>
/// <typeparam name="TKey">The type of the keys.</typeparam>
/// <typeparam name="TValue">The type of the values.</typeparam>
/// <param name="Key">The key that was set or removed.</param>
/// <param name="Value">The value that it was given or, if it was removed, the one that it had.</param>
/// <param name="IsRemoval">Whether the key was removed.</param>
public readonly record struct TMapChange<TKey, TValue>(TKey Key, TValue Value, bool IsRemoval);
