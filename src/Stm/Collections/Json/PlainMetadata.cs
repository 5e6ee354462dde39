using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using static System.Text.Json.Serialization.Metadata.JsonMetadataServices;

namespace Stm;

/// <summary>The serializer's metadata for the plain copies of collections, made without reflection.</summary>
/// <remarks>The source generator does not look inside a type that has a converter, so a generated context has none of this.</remarks>
internal static class PlainMetadata
{
    private static JsonConverter[] BuiltIn =>
    [
        BooleanConverter, ByteConverter, SByteConverter, Int16Converter, UInt16Converter, Int32Converter, UInt32Converter,
        Int64Converter, UInt64Converter, Int128Converter, UInt128Converter, HalfConverter, SingleConverter, DoubleConverter,
        DecimalConverter, CharConverter, StringConverter, ByteArrayConverter, GuidConverter, UriConverter, VersionConverter,
        DateTimeConverter, DateTimeOffsetConverter, DateOnlyConverter, TimeOnlyConverter, TimeSpanConverter,
    ];

    public static JsonTypeInfo<T> Of<T>(JsonSerializerOptions options)
    {
        if (options.TryGetTypeInfo(typeof(T), out var known))
        {
            return (JsonTypeInfo<T>)known;
        }

        var converter = options.Converters.Concat(BuiltIn).FirstOrDefault(converter => converter.CanConvert(typeof(T)))
            ?? throw new NotSupportedException(
                $"The JSON context has no metadata for '{typeof(T)}', which a transactional collection holds. Add a [JsonSerializable] attribute for it.");
        return CreateValueInfo<T>(options, converter is JsonConverterFactory factory ? factory.CreateConverter(typeof(T), options)! : converter);
    }

    public static JsonTypeInfo<T[]> ArrayOf<T>(JsonSerializerOptions options) => Inheriting(CreateArrayInfo<T>(options, new() { ElementInfo = Of<T>(options) }));

    public static JsonTypeInfo<Dictionary<TKey, TValue>> DictionaryOf<TKey, TValue>(JsonSerializerOptions options)
        where TKey : notnull => Inheriting(CreateDictionaryInfo<Dictionary<TKey, TValue>, TKey, TValue>(
            options, new() { ObjectCreator = () => [], KeyInfo = Of<TKey>(options), ElementInfo = Of<TValue>(options) }));

    public static JsonTypeInfo<Prioritized<TElement, TPriority>[]> ArrayOf<TElement, TPriority>(JsonSerializerOptions options)
    {
        var pair = CreateObjectInfo<Prioritized<TElement, TPriority>>(options, new()
        {
            ObjectCreator = () => new(),
            PropertyMetadataInitializer = _ =>
            [
                Property("Element", pair => pair.Element, (pair, element) => pair.Element = element!),
                Property("Priority", pair => pair.Priority, (pair, priority) => pair.Priority = priority!),
            ],
        });
        return Inheriting(CreateArrayInfo<Prioritized<TElement, TPriority>>(options, new() { ElementInfo = Inheriting(pair) }));

        JsonPropertyInfo Property<T>(string name, Func<Prioritized<TElement, TPriority>, T> get, Action<Prioritized<TElement, TPriority>, T?> set)
        {
            var property = CreatePropertyInfo<T>(options, new()
            {
                IsProperty = true,
                IsPublic = true,
                DeclaringType = typeof(Prioritized<TElement, TPriority>),
                PropertyName = name,
                PropertyTypeInfo = Of<T>(options),
                IgnoreCondition = JsonIgnoreCondition.Never,
                Getter = pair => get((Prioritized<TElement, TPriority>)pair),
                Setter = (pair, value) => set((Prioritized<TElement, TPriority>)pair, value),
            });
            property.IsRequired = true;
            return property;
        }
    }

    // New metadata is strict about numbers, whatever the options say, until it is told to have no view of its own.
    private static JsonTypeInfo<T> Inheriting<T>(JsonTypeInfo<T> info)
    {
        info.NumberHandling = null;
        return info;
    }
}

/// <summary>An element of a priority queue in JSON.</summary>
internal sealed class Prioritized<TElement, TPriority>
{
    public TElement Element { get; set; } = default!;

    public TPriority Priority { get; set; } = default!;
}
