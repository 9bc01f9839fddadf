<?xml version="1.0" encoding="UTF-8"?>
{% from "parts.html" import question, number %}
{% macro answer(fraction, value, tolerance, feedback) %}
  <answer fraction="{{ fraction }}">
    <text>{{ value }}</text>
    <tolerance>{{ number(tolerance) }}</tolerance>
    <feedback format="html"><text>{{ feedback | escape | forceescape }}</text></feedback>
  </answer>
{% endmacro %}
<quiz>
{% for variants in bank %}
{# A category for each problem lets a quiz draw one variant at random. In a name, a slash is doubled. #}
<question type="category">
  <category><text>$course$/top/{{ title | replace("/", "//") }}/{{ variants[0].title }}</text></category>
</question>
{% for problem in variants %}
<question type="numerical">
  <name><text>{{ problem.title }}, version {{ loop.index }}</text></name>
  <questiontext format="html">
    <text>{{ question(problem, "@@PLUGINFILE@@/picture.png") | forceescape }}</text>
    {% if problem.picture %}
    <file name="picture.png" path="/" encoding="base64">{{ b64encode(problem.picture).decode() }}</file>
    {% endif %}
  </questiontext>
  <generalfeedback format="html"><text>{{ problem.solution | forceescape }}</text></generalfeedback>
  <defaultgrade>1</defaultgrade>
{{ answer(100, number(problem.answer), problem.exercise.tolerance, "Right.") }}
  {% for message, value in problem.exercise.mistakes.items() %}
{{ answer(0, number(value), problem.exercise.tolerance, message) }}
  {% endfor %}
{{ answer(0, "*", 0, problem.exercise.hint) }}
</question>
{% endfor %}
{% endfor %}
</quiz>
